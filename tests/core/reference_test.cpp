// Each direction against signals and checksums that were made elsewhere.

#include <gmock/gmock.h>

#include <algorithm>

#include "sdi/codec/decoder.h"
#include "sdi/codec/encoder.h"
#include "sdi/kernels/scrambling.h"
#include "sdi/words/line_checker.h"
#include "tests/support/reference_data.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Reference, SingleLinkFrameChecksums) {
  SKIP_WITHOUT_REFERENCE_DATA();
  int checked = 0;
  for (const auto& row : read_table(reference_path("vectors/frames.txt"))) {
    const std::string& what = row.at(3);
    if (what.ends_with("-a") || what.ends_with("-b")) continue;
    const Format format = format_named(row.at(0), find_packing(what).value_or(Packing::u16le));
    PlanarPicture picture =
        PlanarPicture::ramp(format.mode.raster.active_samples, std::stoi(row.at(1)), 0, kAnyCode);
    if (row.at(1).ends_with("ff"))
      picture.format.order = row.at(1).ends_with("bff") ? FieldOrder::bottom_first : FieldOrder::top_first;
    const ByteVector frame = encode(format, std::as_const(picture).view());
    EXPECT_EQ(sha256(what == "serial" ? scrambled(frame) : frame), row.at(4))
        << row[0] << " " << row[1] << " " << what;
    ++checked;
  }
  EXPECT_GE(checked, 41);
}

struct GeneratorFrame {
  const char* file;
  const char* mode;
};

TEST(Reference, GeneratorFramesDecodeAndEncodeAgain) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::vector<GeneratorFrame> frames{
      {"hd_1080i30_rp198", "1080i5994"}, {"hd_1080i30_rp219", "1080i5994"}, {"hd_1080p24_rp219", "1080p2398"},
      {"hd_720p60_rp219", "720p5994"},   {"sd_525_bars", "525i5994"},       {"sd_625_bars", "625i50"},
      {"sd_625_black", "625i50"}};
  for (const GeneratorFrame& generated : frames) {
    SCOPED_TRACE(generated.file);
    const ByteVector original =
        read_file(reference_path(std::string("captures/generator/") + generated.file + ".u16le.xz"));
    const Reception reception = receive(original);
    ASSERT_EQ(reception.frames.size(), 1U);
    const Format format = reception.frames[0].signal.format;
    EXPECT_EQ(format, format_named(generated.mode));
    EXPECT_THAT(reception.frames[0].faults, IsEmpty());
    EXPECT_TRUE(reception.frames[0].bytes == original);

    PlanarPicture picture(format.mode.raster.active_samples, format.mode.raster.active_lines());
    Decoder decoder(format);
    Encoder encoder(format);
    ByteVector again(original.size());
    // One EDH packet covers the frame before, so only the second frame can be the same.
    for (int frame = 0; frame < 2; ++frame) {
      EXPECT_THAT(decoder.decode(original, picture.view()).faults, IsEmpty());
      encoder.encode({.picture = std::as_const(picture).view(), .payload_id = false}, again);
    }
    EXPECT_TRUE(again == original);
  }
}

TEST(Reference, ScramblerVectors) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const auto rows = read_table(reference_path("captures/generator/scrambler_nrzi_vectors.txt"));
  ASSERT_GE(rows.size(), 2U);
  for (std::size_t i = 0; i + 1 < rows.size(); i += 2) {
    const WordVector data = words_in_row(rows[i], 2);
    const ByteVector wire = bytes_of(words_in_row(rows[i + 1], 2), Packing::packed_le);
    EXPECT_EQ(scrambled(bytes_of(data)), wire) << rows[i][0];

    WordVector back(data.size());
    kernels<ScramblingKernels>().descramble(joined({ByteVector(2), wire}), 6, back);
    EXPECT_EQ(back, data) << rows[i][0];
  }
}

TEST(Reference, SerialCaptureGivesItsLines) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const ByteVector frame = read_file(reference_path("captures/generator/hd_1080i30_rp198.u16le.xz"));
  const Reception reception =
      receive(read_file(reference_path("captures/generator/hd_1080i30_rp198.lines5-28.serial_lsbfirst.bin")));
  ASSERT_EQ(reception.frames.size(), 1U);
  constexpr std::ptrdiff_t kLineBytes = 8800;
  EXPECT_TRUE(std::equal(frame.begin(), frame.begin() + 28 * kLineBytes, reception.frames[0].bytes.begin()));
  EXPECT_THAT(reception.frames[0].faults, ElementsAre(Fault{FaultKind::missing_lines, 1, -1, 0, -4},
                                                      Fault{FaultKind::missing_lines, 29, -1, 0, -1097}));
}

TEST(Reference, RealLinesHaveRightCrcsUntilOneIsDamaged) {
  SKIP_WITHOUT_REFERENCE_DATA();
  WordVector words = words_of(read_file(reference_path("captures/real/720p5994_lines1-25.u16le")));
  const Format format = format_named("720p5994");
  const LineLayout layout(format);
  const auto check = [&] {
    Faults faults;
    LineChecker checker(format);
    for (int line = 1; line <= 25; ++line)
      checker.check({line, 1, &layout, {&words.at((line - 1) * layout.words)}}, faults);
    return faults;
  };
  EXPECT_THAT(check(), IsEmpty());
  words[11 * layout.words + 2000] ^= 0x10;
  EXPECT_THAT(check(), ElementsAre(Fault{FaultKind::crc, 12}));
}

TEST(Reference, RealBt656DumpIsRecognised) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const Reception reception = receive(read_file(reference_path("captures/real/de1soc_525_8bit.bt656")));
  ASSERT_EQ(reception.frames.size(), 1U);
  EXPECT_EQ(reception.frames[0].signal.format, format_named("525i5994", Packing::u8));
  EXPECT_THAT(reception.frames[0].faults,
              testing::AllOf(testing::Not(IsEmpty()),
                             testing::Each(testing::Field(&Fault::kind, FaultKind::missing_lines))));
}

}  // namespace
}  // namespace sdi::test
