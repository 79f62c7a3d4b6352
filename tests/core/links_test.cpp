// LinkSplitter and LinkJoiner.

#include <gmock/gmock.h>

#include "sdi/anc/payload_id.h"
#include "sdi/codec/decoder.h"
#include "sdi/links/link_joiner.h"
#include "sdi/links/link_splitter.h"
#include "sdi/words/frame_lines.h"
#include "tests/support/component_pictures.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

/// One frame on its cables.
struct Cables {
  Cables(const Format& whole, ConstBytes frame, int count) : bytes(count) {
    LinkSplitter splitter(whole, std::vector(count, Packing::u16le));
    std::vector<Bytes> memory;
    for (int cable = 0; cable < count; ++cable) {
      bytes[cable].resize(splitter.cables()[cable].frame_bytes());
      memory.emplace_back(bytes[cable]);
      frames.push_back({splitter.cables()[cable], bytes[cable]});
    }
    splitter.split(frame, memory);
  }

  std::vector<std::string> ids() const {
    std::vector<std::string> all;
    for (const CableFrame& cable : frames)
      std::ranges::copy(payload_ids_in(cable.format, cable.bytes), std::back_inserter(all));
    return all;
  }

  WordVector first_words(int cable, int line, int link = 0) const {
    WordVector words = active_words(frames[cable].format, bytes[cable], line, link);
    words.resize(8);
    return words;
  }

  ByteVector join(const Format& whole) const {
    ByteVector frame(whole.frame_bytes());
    LinkJoiner(whole).join(frames, frame);
    return frame;
  }

  std::vector<ByteVector> bytes;
  std::vector<CableFrame> frames;
};

/// Cb Y Cr Y of the pairs of pixels that begin at two columns.
WordVector pairs_at(ComponentPicture& picture, int first, int second, int y) {
  WordVector words;
  for (const int x : {first, second})
    words.insert(words.end(), {picture.at(1, x / 2, y), picture.at(0, x, y), picture.at(2, x / 2, y),
                               picture.at(0, x + 1, y)});
  return words;
}

Format in_quarters(Format format) {
  format.division = Division::square;
  return format;
}

TEST(Links, FourLevelACablesHoldInterleavedPairsUnderTheirNumbers) {
  const Format format = format_named("2160p5994");
  const ByteVector frame = component_ramp_frames(format, 1);
  ComponentPicture picture = ComponentPicture::ramp(format);
  Cables cables(format, frame, 4);
  EXPECT_EQ(cables.first_words(0, 43), pairs_at(picture, 0, 4, 2));
  EXPECT_EQ(cables.first_words(1, 43), pairs_at(picture, 2, 6, 2));
  EXPECT_EQ(cables.first_words(2, 43), pairs_at(picture, 0, 4, 3));
  EXPECT_EQ(cables.first_words(3, 43), pairs_at(picture, 2, 6, 3));

  std::ranges::rotate(cables.frames, cables.frames.begin() + 1);
  EXPECT_EQ(joined_format(cables.frames), format);
  EXPECT_TRUE(cables.join(format) == frame);
}

TEST(Links, TwoLevelBCablesHoldTwoSubImagesEach) {
  const Format format = format_named("2160p30");
  const ByteVector frame = component_ramp_frames(format, 1);
  ComponentPicture picture = ComponentPicture::ramp(format);
  const Cables cables(format, frame, 2);
  // C4 C3 Y4 Y3, on line 43.
  const WordVector words = words_of(ConstBytes(cables.bytes[1]).subspan(2 * (43 * 8800 - 7680), 8));
  EXPECT_THAT(
      words, ElementsAre(picture.at(1, 1, 3), picture.at(1, 0, 3), picture.at(0, 2, 3), picture.at(0, 0, 3)));
  EXPECT_EQ(joined_format(cables.frames), format);
  EXPECT_TRUE(cables.join(format) == frame);
}

TEST(Links, PayloadIdsAreRelabelledBothWays) {
  struct Case {
    Format format;
    PayloadId whole;
    std::vector<std::string> on_cables;
    int cables;
  };
  const std::vector<Case> cases{
      {format_named("2160p25"),
       {{0xC0, 0xC5, 0x80, 0x01}},
       {"96 C5 20 01", "96 C5 20 41", "96 C5 20 81", "96 C5 20 C1"},
       2},
      {format_named("2160p50"),
       {{0xCE, 0xC9, 0x80, 0x01}},
       {"97 C9 80 01", "97 C9 80 41", "97 C9 80 81", "97 C9 80 C1"},
       4},
      // HLG and BT.2020, whose bit changes places with that of 16:9.
      {format_named("4kdcip30"),
       {{0xC0, 0xD7, 0x60, 0x01}},
       {"96 D7 C0 01", "96 D7 C0 41", "96 D7 C0 81", "96 D7 C0 C1"},
       4},
      {in_quarters(format_named("2160p30")),
       {{0x85, 0xC7, 0x20, 0x01}},
       std::vector<std::string>(4, "8C C7 20 01"),
       2},
      {pair_named("1080p50", "ycbcr422-10"), {{0x8A, 0x59, 0xA0, 0x01}}, {"87 59 A0 01", "87 59 A0 41"}, 2},
      {pair_named("1080p25", "ycbcr422-10"), {{0x8C, 0xE5, 0xA0, 0x03}}, {"85 E5 A0 03", "85 E5 A0 03"}, 2},
      {pair_named("720p60", "ycbcr422-10"), {{0x8B, 0x4B, 0x00, 0x01}}, {"84 4B 00 01", "84 4B 00 01"}, 2}};
  for (const Case& each : cases) {
    ByteVector frame(each.format.frame_bytes());
    FrameLines lines(each.format);
    write_payload_ids(each.whole, lines.edit(frame, 10));
    lines.commit();
    const Cables cables(each.format, frame, each.cables);
    EXPECT_EQ(cables.ids(), each.on_cables);
    EXPECT_TRUE(cables.join(each.format) == frame) << each.whole.hex();
  }
}

TEST(Links, ALostSubImageIsFilledInWithValidCrcs) {
  for (const Format& format : {format_named("2160p30"), in_quarters(format_named("2160p30"))}) {
    Cables cables(format, component_ramp_frames(format, 1), 4);
    cables.frames[0].bytes = {};
    ByteVector frame(format.frame_bytes());
    EXPECT_THAT(LinkJoiner(format).join(cables.frames, frame),
                ElementsAre(Fault{FaultKind::missing_lines, 1, -1, 0, -1125}));
    ComponentPicture sent = ComponentPicture::ramp(format);
    ComponentPicture back = sent;
    EXPECT_THAT(Decoder(format).decode(frame, back.view()).faults, IsEmpty());
    EXPECT_EQ(back.at(0, 4, 10), format.division == Division::square ? 64 : sent.at(0, 4, 11));
    EXPECT_EQ(back.at(0, 2002, 10), sent.at(0, 2002, 10));
  }
}

TEST(Links, SlicesCutAnyWayGiveTheWordsOfWholeFrames) {
  const Format format = pair_named("1080i60", "rgb444-10");
  const ByteVector frame = component_ramp_frames(format, 1);
  Cables cables(format, frame, 2);
  // The slice of that many lines in which a line lies.
  const auto slice_at = [](const Format& own, auto bytes, int lines, int line) {
    const int first = (line - 1) / lines * lines + 1;
    return std::pair(
        bytes.subspan(own.slice_bytes(first - 1), own.slice_bytes(std::min(lines, 1126 - first))), first);
  };

  LinkSplitter splitter(format);
  const Format& cable = splitter.cables()[0];
  std::vector split(2, ByteVector(cable.frame_bytes()));
  for (int line = 1; line <= 1125;) {
    const auto [whole, first] = slice_at(format, ConstBytes(frame), 7, line);
    const auto [a, first_a] = slice_at(cable, Bytes(split[0]), 16, line);
    const std::array slices{CableSlice{a, first_a}, CableSlice{split[1]}};
    line = splitter.split_lines(whole, first, slices).last + 1;
  }
  EXPECT_TRUE(split == cables.bytes);

  cables.frames[1].bytes = {};
  LinkJoiner joiner(format);
  ByteVector joined(frame.size());
  std::vector<CableFrame> slices = cables.frames;
  for (int line = 1; line <= 1125;) {
    std::tie(slices[0].bytes, slices[0].first_line) = slice_at(cable, cables.frames[0].bytes, 10, line);
    line = joiner.join_lines(slices, slice_at(format, Bytes(joined), 5, line).first, line).last + 1;
  }
  EXPECT_TRUE(joined == cables.join(format));
  EXPECT_THAT([&] { joiner.join_lines(slices, joined, 1); },
              ThrowsMessage<Error>(HasSubstr("cannot give lines 1 to")));
}

TEST(Links, ADualStreamMadeElsewhereIsTwoWholeSignals) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const Reception reception = receive(read_file(reference_path("cases/signals/dual_stream.xz")));
  const Reception::Frame& whole = reception.frames.at(0);
  const Cables cables(whole.signal.format, whole.bytes, 2);
  EXPECT_NE(cables.bytes[0], cables.bytes[1]);
  for (const CableFrame& cable : cables.frames) {
    EXPECT_EQ(cable.format, format_named("1080p25"));
    EXPECT_THAT(payload_ids_in(cable.format, cable.bytes), ElementsAre(testing::StartsWith("85 C5")));
    Faults faults;
    decode(cable.format, cable.bytes, &faults);
    EXPECT_THAT(faults, IsEmpty());
  }
  EXPECT_EQ(joined_format(cables.frames), whole.signal.format);
  EXPECT_TRUE(cables.join(whole.signal.format) == whole.bytes);
}

TEST(Links, WhatCannotBeSplitOrJoinedIsRefused) {
  const auto refuses = [](const char* text) { return ThrowsMessage<Error>(HasSubstr(text)); };
  EXPECT_THAT([] { LinkSplitter(format_named("1080i50")); }, refuses("cannot be split"));
  EXPECT_THAT([] { LinkSplitter(format_named("2160p50"), std::vector(2, Packing::u16le)); },
              refuses("for 2 cables"));
  EXPECT_THAT([] { LinkJoiner(format_named("1080i50")); }, refuses("not made of several"));

  const Format format = pair_named("525i5994", "rgb444-10");
  Cables cables(format, component_ramp_frames(format, 1), 2);
  EXPECT_THAT([&] { cables.join(pair_named("625i50", "rgb444-10")); }, refuses("has no place"));
  cables.frames[0].bytes = cables.frames[0].bytes.subspan(2);
  EXPECT_THAT([&] { cables.join(format); }, refuses("not one frame"));
  cables.frames[0] = cables.frames[1];
  EXPECT_THAT([&] { cables.join(format); }, refuses("has no place"));
  cables.frames[0].bytes = {};
  EXPECT_THAT([&] { cables.join(format); }, refuses("Link B alone"));
  cables.frames.clear();
  EXPECT_THAT([&] { cables.join(format); }, refuses("one cable at least"));
}

}  // namespace
}  // namespace sdi::test
