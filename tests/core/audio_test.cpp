// Embedded audio.

#include <gmock/gmock.h>

#include "sdi/audio/hd_packets.h"
#include "sdi/audio/sd_packets.h"
#include "tests/support/embedding.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::IsEmpty;

/// Embeds frame `number` of pattern_samples(), and returns how many samples found no room.
int embed_pattern(Embedder& embedder, const Format& format, Bytes frame, const AudioLayout& layout,
                  int number = 0) {
  const Cadence cadence(format.frame_rate());
  const PcmSamples samples = pattern_samples(cadence.first_sample(number), cadence.samples_in(number),
                                             layout.channels, layout.depth);
  const AudioFrame audio{layout, number, samples};
  return embedder.embed(frame, &audio, {}).samples_left_out;
}

ByteVector frame_with_pattern(const Format& format, const AudioLayout& layout) {
  ByteVector frame = blank_frame(format);
  Embedder embedder(format);
  embed_pattern(embedder, format, frame, layout);
  return frame;
}

GroupSample listed_sample(const std::vector<std::string>& row, std::size_t index) {
  GroupSample sample{};
  for (std::size_t i = 0; i < sample.size(); ++i)
    sample[i] = static_cast<std::int32_t>(std::stoul(row.at(6 + 4 * index + i), nullptr, 16) << 8);
  return sample;
}

/// Both streams of a line's blanking, with `chroma` in the C stream.
WordVector as_chroma_stream(const WordVector& chroma) {
  WordVector words;
  for (const Word word : chroma) words.insert(words.end(), {word, 0});
  return words;
}

TEST(Audio, HdPacketsAreThoseOfAnotherEmbedder) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const auto rows = read_table(reference_path("captures/packets/st299_hd_audio_packets.txt"));
  ASSERT_GE(rows.size(), 200U);
  for (const auto& row : rows) {
    const WordVector listed = as_chroma_stream(words_in_row(row, 11));
    HdAudioPacket read;
    ASSERT_EQ(read_hd_audio({listed, 2, Stream::chroma}, 0, read), HdAudioState::whole);
    EXPECT_EQ(read.sample, listed_sample(row, 0));
    WordVector written(listed.size());
    write_hd_audio({std::stoi(row[0]) - 1,
                    read.block_number,
                    {static_cast<std::uint16_t>(std::stoi(row[3])), row[4] == "1"},
                    listed_sample(row, 0),
                    {std::stoi(row[1]) % 192 == 0 ? AesBits::kBothPairs : std::uint8_t{0}, read.bits.status}},
                   {written, 2, Stream::chroma}, 0);
    EXPECT_EQ(written, listed) << row[1];
  }
}

TEST(Audio, SdPacketsAreThoseOfAnotherEmbedder) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const auto rows = read_table(reference_path("captures/packets/st272_sd_audio_packets.txt"));
  ASSERT_GE(rows.size(), 60U);
  for (const auto& row : rows) {
    const std::size_t count = std::stoul(row[2]);
    const WordVector listed = words_in_row(row, 7 + 4 * count);
    std::vector<GroupSample> read;
    EXPECT_TRUE(read_sd_audio(PacketView({listed, 1, Stream::luma}, 0), read).has_right_parity);
    SdAudioRun run{std::stoi(row[0]) - 1, static_cast<std::uint8_t>(listed[4]), false, count};
    for (std::size_t i = 0; i < count; ++i) {
      run.samples[i] = listed_sample(row, i);
      run.bits[i].block_starts = (std::stoul(row[1]) + i) % 192 == 0 ? AesBits::kBothPairs : 0;
      for (std::size_t channel = 0; channel < 4; ++channel) {
        run.bits[i].status |= (listed[8 + 12 * i + 3 * channel] >> 7 & 1) << channel;
        EXPECT_EQ(read.at(i)[channel], run.samples[i][channel] & ~0xFFF);
      }
    }
    WordVector written(run.words());
    write_sd_audio(run, {written, 1, Stream::luma}, 0);
    EXPECT_EQ(written, listed) << row[1];
  }
}

TEST(Audio, RealLinesGiveTwoGroups) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const Format format = format_named("720p5994");
  ByteVector frame = blank_frame(format);
  std::ranges::copy(read_file(reference_path("captures/real/720p5994_lines1-25.u16le")), frame.begin());
  const Extractor::Result found = Extractor(format).extract(frame);
  EXPECT_THAT(found.faults, IsEmpty());
  ASSERT_EQ(found.audio.groups.size(), 2U);
  EXPECT_NEAR(found.audio.size(), 801, 1);
  EXPECT_THAT(found.audio.groups[1].samples[0], ElementsAre(0x00B2E000, 0x00B2E000, 0, 0));
}

TEST(Audio, ChannelStatusHasItsKnownCrcs) {
  ChannelStatus captured{{0x85, 0x08}};
  captured.seal();
  EXPECT_EQ(captured.bytes[23], 0x18);
  EXPECT_EQ(ChannelStatus::professional(24, true).bytes[23], 0x2B);
  EXPECT_EQ(ChannelStatus::professional(24, false).bytes[0], 0x83);
}

TEST(Audio, EccCorrectsAnyOneBitAndRefusesTwoInAPlane) {
  const HdAudioPacket sent{2, 7, {1218, true}, {0x12345600, -256, 0, 0x7FFFFF00}, {AesBits::kBothPairs, 5}};
  WordVector words(62);
  write_hd_audio(sent, {words, 2, Stream::chroma}, 0);
  for (std::size_t word = 0; word < 30; ++word) {
    for (int bit = 0; bit < 8; ++bit) {
      WordVector hit = words;
      hit[2 * word] ^= 1 << bit;
      HdAudioPacket read;
      ASSERT_EQ(read_hd_audio({hit, 2, Stream::chroma}, 0, read), HdAudioState::corrected)
          << word << " " << bit;
      EXPECT_EQ(std::tie(read.group, read.block_number, read.sample),
                std::tie(sent.group, sent.block_number, sent.sample));
      hit[word == 12 ? 20 : 24] ^= 1 << bit;
      EXPECT_THAT(read_hd_audio({hit, 2, Stream::chroma}, 0, read),
                  testing::AnyOf(HdAudioState::damaged, HdAudioState::absent));
    }
  }
}

TEST(Audio, CadencesKeepTimeForAnHour) {
  const Cadence ntsc({30000, 1001});
  EXPECT_THAT((std::array{ntsc.samples_in(0), ntsc.samples_in(1), ntsc.samples_in(2), ntsc.samples_in(3),
                          ntsc.samples_in(4)}),
              ElementsAre(1602, 1601, 1602, 1601, 1602));
  EXPECT_EQ(ntsc.first_sample(108000), 108000LL * 8008 / 5);
  const Cadence fast({60000, 1001});
  for (int frame = 0; frame < 5; ++frame)
    EXPECT_EQ(fast.samples_in(frame), fast.number_of(frame) == 1 ? 800 : 801);
}

TEST(Audio, ClockPhasesAreOneSamplePeriodApartInEveryMode) {
  for (const Mode& mode : standard_modes()) {
    if (mode.family == Family::bt656) continue;
    const Format format = Format::of(mode);
    const Raster raster = format.raster();
    const double period = mode.rate.value() * raster.total_samples * raster.total_lines / 48000;
    std::int64_t count = 0;
    double origin = 0;
    for (int frame = 0; frame < 6; ++frame) {
      const AudioSchedule schedule(format, frame);
      for (int line = 1, sample = 0; line <= raster.total_lines; ++line) {
        ASSERT_LE(schedule.samples_through(line) - sample,
                  Spaces(format).is_switched(line, Region::hanc) ? 0 : 3);
        for (; sample < schedule.samples_through(line); ++sample, ++count) {
          const auto [clock, is_late] = schedule.phase(sample);
          const double time =
              (frame * raster.total_lines + line - (is_late ? 3.0 : 2.0)) * raster.total_samples + clock;
          if (count == 0) origin = time;
          ASSERT_NEAR(time - origin, static_cast<double>(count) * period, 1) << mode.name;
        }
      }
    }
    EXPECT_EQ(count, Cadence(mode.rate).first_sample(6));
  }
}

TEST(Audio, EveryChannelComesBackWithCrcsAndEdhRenewed) {
  for (const auto& [mode, links, packing] : {std::tuple{"525i5994", 1, Packing::u16le},
                                             {"625i50", 2, Packing::v210},
                                             {"1080i5994", 1, Packing::packed_be},
                                             {"720p2398", 1, Packing::v210},
                                             {"1080p5994", 2, Packing::u16le}}) {
    Format format = format_named(mode, packing);
    format.links = links;
    format.mapping = format.mappings().front();
    const ByteVector blank = blank_frame(format, true);
    Embedder embedder(format);
    Extractor extractor(format);
    ByteVector frames;
    PcmSamples back;
    for (int number = 0; number < 2; ++number) {
      ByteVector frame = blank;
      EXPECT_EQ(embed_pattern(embedder, format, frame, {16 * links}, number), 0) << mode;
      const Extractor::Result found = extractor.extract(frame);
      EXPECT_THAT(found.faults, IsEmpty()) << mode;
      const PcmSamples more = interleaved(found.audio);
      back.insert(back.end(), more.begin(), more.end());
      frames = joined({frames, frame});
    }
    EXPECT_TRUE(back == pattern_samples(0, Cadence(format.frame_rate()).first_sample(2), 16 * links)) << mode;
    EXPECT_THAT(check_frames(format, frames), IsEmpty()) << mode;
  }
}

TEST(Audio, OnlyTheGroupsGivenAreReplaced) {
  for (const char* const mode : {"625i50", "720p50"}) {
    const Format format = format_named(mode);
    ByteVector frame = frame_with_pattern(format, {12});
    const ReceivedAudio before = Extractor(format).extract(frame).audio;
    Embedder embedder(format);
    embed_pattern(embedder, format, frame, {4, 1, 16});
    const Extractor::Result after = Extractor(format).extract(frame);
    EXPECT_THAT(after.faults, IsEmpty());
    ASSERT_EQ(after.audio.groups.size(), 3U);
    EXPECT_TRUE(after.audio.groups[0].samples == before.groups[0].samples);
    EXPECT_TRUE(after.audio.groups[2].samples == before.groups[2].samples);
    EXPECT_TRUE(interleaved({{after.audio.groups[1]}}) == pattern_samples(0, before.size(), 4, 16));
  }
}

TEST(Audio, LostLinesBecomeSilenceAndNothingShifts) {
  for (const char* const mode : {"625i50", "720p50"}) {
    const Format format = format_named(mode);
    ByteVector frame = frame_with_pattern(format, {8});
    PcmSamples expected = interleaved(Extractor(format).extract(frame).audio);
    const std::size_t line_bytes = 2 * format.line_words();
    std::copy_n(&blank_frame(format)[99 * line_bytes], 3 * line_bytes, &frame[99 * line_bytes]);
    const AudioSchedule schedule(format, 0);
    std::fill(&expected[8L * schedule.samples_through(99)], &expected[8L * schedule.samples_through(102)], 0);
    const Extractor::Result found = Extractor(format).extract(frame);
    EXPECT_TRUE(interleaved(found.audio) == expected) << mode;
    EXPECT_THAT(found.faults, testing::Contains(Field(&Fault::kind, FaultKind::audio_continuity)).Times(2));
  }
}

TEST(Audio, ALostLineShiftsNothingAnywhereInThe525LineCadence) {
  const Format format = format_named("525i5994");
  const ByteVector blank = blank_frame(format);
  const std::size_t line_bytes = 2 * format.line_words();
  Embedder embedder(format);
  Extractor extractor(format);
  std::int64_t count = 0;
  constexpr int kFrames = 25;
  for (int number = 0; number <= kFrames; ++number) {
    ByteVector frame = blank;
    embed_pattern(embedder, format, frame, {4}, number);
    for (int line = 100 + 7 * number; line <= 525 && number < kFrames; line += 83)
      std::copy_n(&blank[(line - 1) * line_bytes], line_bytes, &frame[(line - 1) * line_bytes]);
    const PcmSamples back = interleaved(extractor.extract(frame).audio);
    // By this sample the losses of the frame before are confirmed, and this frame has had none.
    EXPECT_EQ(back.at(4L * 280), pattern_samples(count + 280, 1, 4)[0]) << number;
    count += std::ssize(back) / 4;
  }
  EXPECT_EQ(count, Cadence(format.frame_rate()).first_sample(kFrames + 1));
}

TEST(Audio, ADamagedCountShiftsNothing) {
  const Format format = format_named("625i50");
  const ByteVector sound = frame_with_pattern(format, {4});
  const PcmSamples expected = interleaved(Extractor(format).extract(sound).audio);
  // One wrong bit on the wire makes several wrong in the words, which can turn three samples into five or 14.
  for (const Word wrong_bits : {0x18, 0x8C}) {
    WordVector words = words_of(sound);
    Word& count = words[99 * format.line_words() + 9];
    ASSERT_EQ(count & 0xFF, 36);
    count ^= wrong_bits;
    const PcmSamples back = interleaved(Extractor(format).extract(bytes_of(words)).audio);
    ASSERT_EQ(back.size(), expected.size());
    EXPECT_TRUE(std::ranges::equal(std::span(back).last(4000), std::span(expected).last(4000)));
  }
}

TEST(Audio, AnHdPacketWithOneWrongBitIsReplacedOrKeptAsIfWhole) {
  const Format format = format_named("720p60");
  const WordVector clean = words_of(frame_with_pattern(format, {8}));
  const auto with_new_first_group = [&](const WordVector& words, Faults& faults) {
    ByteVector frame = bytes_of(words);
    const PcmSamples samples(std::size_t{4} * 800, 0x12345600);
    const AudioFrame audio{{4}, 0, samples};
    faults = Embedder(format).embed(frame, &audio, {}).faults;
    return frame;
  };
  Faults faults;
  const ByteVector expected = with_new_first_group(clean, faults);
  EXPECT_THAT(faults, IsEmpty());
  // The line has one packet of each group. Their headers are a flag, the DID, the block number and the count.
  for (const int packet : {16, 16 + 2 * 31}) {
    for (int word = 0; word < 6; ++word) {
      for (const Word bit : {0x01, 0x10, 0x100, 0x200}) {
        // After the flag, bit 9 is outside both the ECC and the checksum.
        if (bit == 0x200 && word >= 3) continue;
        WordVector words = clean;
        words[99 * format.line_words() + packet + std::size_t{2} * word] ^= bit;
        EXPECT_TRUE(with_new_first_group(words, faults) == expected) << packet << ", " << word << ", " << bit;
        EXPECT_EQ(faults, (Faults{{FaultKind::audio_corrected, 100, packet}}));
      }
    }
  }
}

TEST(Audio, NoiseInTheBlankingIsFlaggedAndLeavesRoomForNewAudio) {
  for (const char* const mode : {"525i5994", "720p60"}) {
    const Format format = format_named(mode);
    WordVector words = words_of(frame_with_pattern(format, {16}));
    const WordVector random = words_of(noise(80000, 3));
    for (std::size_t i = 0; i + 2 < random.size(); i += 3) {
      words[random[i] % format.mode.raster.total_lines * format.line_words() + 16 + random[i + 1] % 250] =
          i % 2 == 0 ? random[i + 2] : random[i + 2] % 2 * 0x3FF;
    }
    ByteVector frame = bytes_of(words);
    const Extractor::Result found = Extractor(format).extract(frame);
    EXPECT_TRUE(has_damage(found.faults));
    EXPECT_NEAR(found.audio.size(), Cadence(format.mode.rate).samples_in(0), 200) << mode;
    Embedder embedder(format);
    EXPECT_EQ(embed_pattern(embedder, format, frame, {16}), 0) << mode;
  }
}

}  // namespace
}  // namespace sdi::test
