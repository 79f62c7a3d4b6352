// Captions and timecode over successive pictures.

#include <gmock/gmock.h>

#include "sdi/anc/captions.h"
#include "sdi/anc/timecode_runs.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;

/// The valid triplets of one type in a picture's CDP.
ByteVector triplets_of_type(const CaptionPacker::Output& output, std::uint8_t marker) {
  ByteVector found;
  if (output.first_field.empty()) return found;
  const ByteVector cdp = sdi::bytes_of(output.first_field[0]);
  for (std::size_t i = 0; i < (cdp.at(8) & 0x1FU); ++i) {
    if (cdp[9 + 3 * i] == marker) found.insert(found.end(), &cdp[9 + 3 * i], &cdp[12 + 3 * i]);
  }
  return found;
}

TEST(Captions, ABurstOfPairsLeavesAtTheRateOfLine21) {
  for (const Rational rate : {Rational{24000, 1001}, {25}, {30000, 1001}, {50}, {60000, 1001}}) {
    CaptionPacker packer(rate);
    std::array<ByteVector, 2> sent;
    for (const int field : {0, 1}) {
      for (std::uint8_t i = 0; i < 53; ++i)
        sent[field].insert(sent[field].end(), {static_cast<std::uint8_t>(0xFC + field), 0xC1, i});
      packer.add_cc_data(sent[field]);
    }
    std::array<ByteVector, 2> carried;
    int pictures = 0;
    for (; carried != sent && pictures < 200; ++pictures) {
      const CaptionPacker::Output output = packer.take();
      for (const int field : {0, 1}) {
        std::ranges::copy(triplets_of_type(output, 0xFC + field), std::back_inserter(carried[field]));
        ASSERT_LE(carried[field].size() / 3, 1 + 30 * (pictures + 1) / rate.value());
      }
    }
    EXPECT_EQ(carried, sent);
    EXPECT_NEAR(pictures / rate.value(), 53 / 30.0, 0.05) << rate.value();
  }
}

TEST(Captions, WhatOneCdpCannotHoldGoesInTheNext) {
  CaptionPacker packer({60000, 1001});
  ByteVector triplets;
  for (std::uint8_t i = 0; i < 25; ++i) triplets.insert(triplets.end(), {0xFE, i, i});
  packer.add_cc_data(triplets);
  ByteVector carried;
  for (int picture = 0; picture < 3; ++picture) {
    const CaptionPacker::Output output = packer.take();
    const ByteVector cdp = sdi::bytes_of(output.first_field.at(0));
    ASSERT_EQ(valid_cdp_size(cdp), 43U);
    EXPECT_THAT(ConstBytes(cdp).subspan(3, 6), ElementsAre(0x7F, 0x43, 0, picture, 0x72, 0xEA));
    EXPECT_EQ(output.is_behind, picture < 2);
    carried.insert(carried.end(), &cdp[9], &cdp[39]);
  }
  carried.resize(triplets.size());
  EXPECT_EQ(carried, triplets);
  packer.add_cdps(triplets);
  EXPECT_EQ(packer.take().bytes_left_out, triplets.size());
}

TEST(Captions, Cea708DoesNotWaitBehindCea608) {
  CaptionPacker packer({30000, 1001});
  packer.add_cc_data(ByteVector{0xFC, 0xC1, 1, 0xFC, 0xC1, 2, 0xFC, 0xC1, 3, 0xFE, 7, 7});
  const CaptionPacker::Output output = packer.take();
  EXPECT_THAT(triplets_of_type(output, 0xFC), ElementsAre(0xFC, 0xC1, 1));
  EXPECT_THAT(triplets_of_type(output, 0xFE), ElementsAre(0xFE, 7, 7));
}

/// Seconds and frames as one number, such as 5929.
std::vector<int> converted(const std::vector<Timecode>& given, Rational from, Rational to) {
  TimecodeConverter converter;
  std::vector<int> results;
  for (const Timecode& timecode : given) {
    const Timecode result = converter.convert(timecode, from, to);
    results.push_back(100 * result.seconds + result.frames);
  }
  return results;
}

TEST(Timecodes, AreCountedAtTheRateOfThePictures) {
  const auto at = [](int frames, int seconds = 0) { return Timecode{10, 0, seconds, frames}; };
  EXPECT_THAT(converted({at(23), at(23), at(24), at(24), at(0, 1)}, {25}, {50}),
              ElementsAre(46, 47, 48, 49, 100));
  EXPECT_THAT(converted({at(46), at(48), at(0, 1)}, {50}, {25}), ElementsAre(23, 24, 100));
  EXPECT_THAT(converted({at(0), at(0), at(0), at(1), at(1), at(2), at(2), at(2), at(3)}, {24}, {60}),
              ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 8));
  EXPECT_THAT(converted({at(3), at(3), at(3), at(20, 5)}, {25}, {50}), ElementsAre(6, 7, 7, 540));
  const Timecode last{0, 0, 59, 29, true};
  const Timecode first{0, 1, 0, 2, true};
  EXPECT_THAT(converted({last, last, first, first}, {30000, 1001}, {60000, 1001}),
              ElementsAre(5958, 5959, 4, 5));
}

TEST(Timecodes, LtcAloneCountsEveryPictureAt50Hz) {
  // With field marks, without them, and in only the first picture of a pair.
  for (const auto& frames : {std::array{44, 45, 46, 47}, {44, 44, 46, 46}, {44, -1, 46, -1}}) {
    TimecodeChooser chooser;
    std::vector<int> chosen;
    for (const int frame : frames) {
      std::vector<ReceivedTimecode> found;
      if (const std::optional<Packet> packet = ltc_packet({1, 2, 3, frame}, {50}))
        found.push_back(read_timecode(*packet, {50}).value_or(ReceivedTimecode{}));
      chosen.push_back(chooser.choose(found, {50}).value_or(Timecode{}).frames);
    }
    EXPECT_THAT(chosen, ElementsAre(44, 45, 46, 47));
  }
}

}  // namespace
}  // namespace sdi::test
