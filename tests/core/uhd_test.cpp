// 6G and 12G against words worked out from their definitions.

#include <gmock/gmock.h>

#include <utility>

#include "sdi/codec/decoder.h"
#include "sdi/codec/encoder.h"
#include "sdi/picture/rows422.h"
#include "sdi/raster/multiplex.h"
#include "sdi/serial/scrambler.h"
#include "tests/support/component_pictures.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::ElementsAreArray;
using testing::IsEmpty;

ByteVector frame_of(const Format& format, const ComponentPicture& picture) {
  ByteVector frame(format.frame_bytes());
  Encoder(format).encode({.picture = picture.read_only(), .is_widescreen = true}, frame);
  return frame;
}

ComponentPicture black_picture(const Format& format) {
  ComponentPicture picture(PixelFormat::i422_10le, format.mode.raster.active_samples, 2160);
  picture.fill(0, 0x040);
  picture.fill(1, 0x200);
  picture.fill(2, 0x200);
  return picture;
}

/// Each of `words` that many times.
WordVector repeated(std::initializer_list<Word> words, std::size_t times) {
  WordVector all;
  for (const Word word : words) all.insert(all.end(), times, word);
  return all;
}

/// Component 0 is Y, 1 Cb and 2 Cr; `x` counts pixels. The word is 0xCYX.
constexpr Word position_word(int component, int x, int y) {
  return static_cast<Word>(0x100 * (component + 1) + 0x10 * y + x);
}

/// Black, but for 8x4 pixels at the top left that hold their positions. In square division, each quarter
/// begins with its own quarter of them.
ComponentPicture position_picture(const Format& format) {
  ComponentPicture picture = black_picture(format);
  const int step = format.division == Division::square ? 2 : 1;
  for (int i = 0; i < 8 * 4; ++i) {
    const int x = i % 8;
    const int y = i / 8;
    const int column = step == 1 ? x : x % 4 + x / 4 * picture.format.width / 2;
    const int row = step == 1 ? y : y % 2 + y / 2 * 1080;
    picture.at(0, column, row) = position_word(0, x, y);
    for (int plane = 1; plane < 3 && x % 2 == 0; ++plane)
      picture.at(plane, column / 2, row) = position_word(plane, x, y);
  }
  return picture;
}

constexpr Word y_at(int x, int y) { return position_word(0, x, y); }
constexpr Word cb_at(int x, int y) { return position_word(1, x, y); }
constexpr Word cr_at(int x, int y) { return position_word(2, x, y); }

TEST(Uhd, TwoSampleInterleaveSendsEachPixelInItsPlace) {
  const Format format = format_named("2160p5994");
  const ComponentPicture picture = position_picture(format);
  const ByteVector frame = frame_of(format, picture);
  EXPECT_EQ(format.frame_words(), 19'800'000U);
  EXPECT_THAT(words_at(format, frame, 42, -15360, 17),
              ElementsAre(cb_at(2, 1), cb_at(2, 0), cb_at(0, 1), cb_at(0, 0), y_at(2, 1), y_at(2, 0),
                          y_at(0, 1), y_at(0, 0), cr_at(2, 1), cr_at(2, 0), cr_at(0, 1), cr_at(0, 0),
                          y_at(3, 1), y_at(3, 0), y_at(1, 1), y_at(1, 0), cb_at(6, 1)));
  EXPECT_THAT(words_at(format, frame, 43, -15360, 4),
              ElementsAre(cb_at(2, 3), cb_at(2, 2), cb_at(0, 3), cb_at(0, 2)));

  ComponentPicture back(PixelFormat::i422_10le, 3840, 2160);
  EXPECT_THAT(Decoder(format).decode(frame, back.view()).faults, IsEmpty());
  EXPECT_TRUE(back == picture);
}

TEST(Uhd, SquareDivisionSendsQuarters) {
  Format format = format_named("4kdcip24");
  format.division = Division::square;
  const ComponentPicture picture = position_picture(format);
  const ByteVector frame = frame_of(format, picture);
  EXPECT_THAT(words_at(format, frame, 42, -16384, 8),
              ElementsAre(cb_at(4, 2), cb_at(4, 0), cb_at(0, 2), cb_at(0, 0), y_at(4, 2), y_at(4, 0),
                          y_at(0, 2), y_at(0, 0)));
  EXPECT_THAT(words_at(format, frame, 43, -16384 + 16, 4),
              ElementsAre(cb_at(6, 3), cb_at(6, 1), cb_at(2, 3), cb_at(2, 1)));

  ComponentPicture back(PixelFormat::i422_10le, 4096, 2160);
  EXPECT_THAT(Decoder(format).decode(frame, back.view()).faults, IsEmpty());
  EXPECT_TRUE(back == picture);
}

TEST(Uhd, EveryStreamHasItsLineNumberCrcAndPayloadId) {
  const Format narrow = format_named("2160p5994");
  const ByteVector frame = frame_of(narrow, black_picture(narrow));
  EXPECT_EQ(words_at(narrow, frame, 1, 0, 48), repeated({0x3FF, 0, 0, 0x2D8, 0x204, 0x200}, 8));
  EXPECT_EQ(words_at(narrow, frame, 1, 48, 24), repeated({0x2F7, 0x2BB, 0x1E8, 0x23C, 0x200, 0x040}, 4));
  EXPECT_EQ(words_at(narrow, frame, 10, 64, 88),
            repeated({0, 0x3FF, 0x3FF, 0x241, 0x101, 0x104, 0x1CE, 0x2CA, 0x180, 0x101, 0x15F}, 8));

  const Format wide = format_named("4kdcip25");
  EXPECT_EQ(words_at(wide, frame_of(wide, black_picture(wide)), 1, 48, 16),
            repeated({0x158, 0x10E, 0x186, 0x1E3}, 4));
}

TEST(Uhd, AWrongWordIsBlamedOnItsOwnSubImage) {
  const Format format = format_named("2160p30");
  ComponentPicture picture = black_picture(format);
  ByteVector frame = frame_of(format, picture);
  constexpr std::array kLinkAt{3, 1, 2, 0, 3, 1, 2, 0};
  Faults expected;
  for (int position = 0; position < 8; ++position) {
    frame[2 * ((100 + 2 * position) * format.line_words() - 800 + position)] ^= 1;
    expected.push_back({FaultKind::crc, 100 + 2 * position, -1, kLinkAt.at(position)});
  }
  EXPECT_EQ(Decoder(format).decode(frame, picture.view()).faults, expected);
}

TEST(Uhd, V210TakesItsOwnPathToTheSameWordsAndFaults) {
  constexpr std::ptrdiff_t kStride = 10240;
  ByteVector samples = noise(kStride * 2160, 1);
  const PictureFormat v210{PixelFormat::v210, 3840, 2160};
  const ConstPicture source{v210, {samples.data()}, {kStride}};
  ComponentPicture planar(PixelFormat::i422_10le, 3840, 2160);
  ByteVector clipped(samples.size());
  WordVector row(std::size_t{2} * 3840);
  for (int y = 0; y < 2160; ++y) {
    read_row_422(source, y, row, kLegalCodes);
    write_row_422(row, planar.view(), y);
    write_row_422(row, {v210, {clipped.data()}, {kStride}}, y);
  }

  for (const auto& [mode, packing] : {std::pair{"2160p5994", Packing::u16le},
                                      {"2160p24", Packing::u16le},
                                      {"2160p60", Packing::packed_be}}) {
    const Format format = packed_as(format_named(mode), packing);
    ByteVector frame(format.frame_bytes());
    Encoder(format).encode({.picture = source, .is_widescreen = true}, frame);
    ASSERT_TRUE(frame == frame_of(format, planar)) << mode;

    ByteVector sliced(frame.size());
    Encoder encoder(format);
    encoder.begin_frame({.picture = source, .is_widescreen = true});
    for (std::size_t at = 0; at < frame.size(); at += frame.size() / 25)
      encoder.encode_lines(Bytes(sliced).subspan(at, frame.size() / 25));
    EXPECT_TRUE(sliced == frame) << mode;

    ByteVector back(samples.size());
    const Picture target{v210, {back.data()}, {kStride}};
    EXPECT_THAT(Decoder(format).decode(frame, target).faults, IsEmpty()) << mode;
    EXPECT_TRUE(back == clipped) << mode;

    for (std::size_t i = 0; i < 32; ++i) frame[frame.size() / 1125 * (100 + 2 * i) - 1 - 517 * i] ^= 1;
    ComponentPicture damaged(PixelFormat::i422_10le, 3840, 2160);
    const Faults faults = Decoder(format).decode(frame, target).faults;
    EXPECT_EQ(faults.size(), 32U) << mode;
    EXPECT_EQ(faults, Decoder(format).decode(frame, damaged.view()).faults) << mode;
  }
}

/// Undoes NRZI and the scrambler a bit at a time.
WordVector words_on_wire(ConstBytes wire) {
  WordVector words(wire.size() * 8 / 10);
  unsigned level = 0;
  unsigned history = 0;
  for (std::size_t i = 0; i < 10 * words.size(); ++i) {
    const unsigned bit = wire[i / 8] >> (i % 8) & 1U;
    history = history << 1 | (bit ^ std::exchange(level, bit));
    words[i / 10] |= ((history ^ history >> 5 ^ history >> 9) & 1U) << (i % 10);
  }
  return words;
}

ByteVector with_sync_bits(ConstBytes words, std::size_t step) {
  Scrambler scrambler(Packing::u16le);
  scrambler.set_sync_bits(true);
  ByteVector wire(scrambler.most_output(words.size()) + 16);
  std::size_t size = 0;
  for (const ConstBytes chunk : chunks_of(words, step))
    size += scrambler.scramble(chunk, Bytes(wire).subspan(size));
  wire.resize(size);
  return wire;
}

TEST(Uhd, SyncBitsLeaveOneTimingSequence) {
  const Format format = format_named("2160p5994");
  const ByteVector frame = frame_of(format, black_picture(format));
  WordVector expected(7, 0x3FD);
  expected.insert(expected.end(), {0x3FF, 0, 0});
  expected.resize(24, 0x002);
  expected.resize(32, 0x2D8);
  for (const std::size_t step : {6, 70400}) {
    const WordVector sent = words_on_wire(with_sync_bits(ConstBytes(frame).first(70400), step));
    EXPECT_THAT(ConstWords(sent).subspan(17600, 32), ElementsAreArray(expected));
    EXPECT_THAT(ConstWords(sent).subspan(17600 - 15360 - 32, 24), ElementsAreArray(expected.data(), 24));
  }
}

TEST(Uhd, TheWireIsFoundAtAnyBitWithOrWithoutSyncBits) {
  for (const auto& [format, has_sync_bits, first_bit] :
       {std::tuple{format_named("2160p30"), true, 803},
        {format_named("4kdcip5994"), false, 806},
        {format_on_links("2160p2997", 4, Mapping::rgb444_12), true, 801}}) {
    SCOPED_TRACE(format.mode.name);
    const ByteVector frame = component_ramp_frames(format, 1);
    const ByteVector words = joined({ConstBytes(frame).last(8 * format.line_words()), frame});
    const ByteVector wire = has_sync_bits ? with_sync_bits(words, words.size()) : scrambled(words);
    const Reception reception = receive(with_bits_cut(wire, 0, first_bit));
    ASSERT_EQ(reception.frames.size(), 1U);
    EXPECT_EQ(reception.frames[0].signal.format, packed_as(format, Packing::packed_le));
    EXPECT_TRUE(
        std::equal(frame.begin(), frame.end() - 2 * format.line_words(), reception.frames[0].bytes.begin()));
  }
}

}  // namespace
}  // namespace sdi::test
