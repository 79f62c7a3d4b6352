// Slices hold the words that whole frames do.

#include <gmock/gmock.h>

#include <random>

#include "sdi/codec/decoder.h"
#include "sdi/codec/encoder.h"
#include "sdi/raster/multiplex.h"
#include "tests/support/component_pictures.h"
#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

/// The first format of each multiplex that carries one signal on one cable, in each packing in turn, and two
/// more in HD.
std::vector<Format> sliceable_formats() {
  std::vector<Format> formats;
  std::vector<const Multiplex*> seen;
  for (const Format& format : standard_formats()) {
    const Multiplex& multiplex = multiplex_of(format);
    if (multiplex.cables > 1 || multiplex.sharing == Sharing::signals ||
        std::ranges::count(seen, &multiplex) > 0)
      continue;
    seen.push_back(&multiplex);
    formats.push_back(is_uhd(format.mode)
                          ? format
                          : packed_as(format, kBinaryPackings.at(seen.size() % kBinaryPackings.size())));
  }
  formats.push_back(format_named("720p24", Packing::packed_be));
  formats.push_back(format_named("1080i60", Packing::v210));
  return formats;
}

template <class Visit>
void for_each_slice(const Format& format, Bytes frame, int lines, Visit visit) {
  const std::size_t step = format.slice_bytes(format.slice_lines(lines));
  for (std::size_t at = 0; at < frame.size(); at += step)
    visit(frame.subspan(at, std::min(step, frame.size() - at)));
}

TEST(Slices, EncodersAndDecodersGiveWhatTheyDoForWholeFrames) {
  std::mt19937 random(1);
  for (const Format& format : sliceable_formats()) {
    SCOPED_TRACE(std::string(format.mode.name) + " " + std::string(multiplex_of(format).wiring));
    const ComponentPicture picture = ComponentPicture::ramp(format);
    ByteVector whole(format.frame_bytes());
    Encoder(format).encode({picture.read_only()}, whole);
    ByteVector sliced(whole.size());
    Encoder encoder(format);
    encoder.begin_frame({picture.read_only()});
    for_each_slice(format, sliced, static_cast<int>(1 + random() % 40),
                   [&](Bytes slice) { encoder.encode_lines(slice); });
    ASSERT_TRUE(sliced == whole);

    for (int i = 0; i < 20; ++i) whole[random() % whole.size()] ^= 0x11;
    ComponentPicture expected = picture;
    const Faults faults = Decoder(format).decode(whole, expected.view()).faults;
    ComponentPicture back(picture.format.pixels, picture.format.width, picture.format.height);
    Decoder decoder(format);
    decoder.begin_frame(back.view());
    for_each_slice(format, whole, static_cast<int>(1 + random() % 40),
                   [&](Bytes slice) { decoder.decode_lines(slice); });
    EXPECT_EQ(decoder.end_frame().faults, faults);
    EXPECT_TRUE(back == expected);
  }
}

/// A frame with a payload ID, and with eight channels only in its second half.
ByteVector frame_whose_sound_begins_late(const Format& format) {
  const ByteVector silent = encode(format, ComponentPicture::ramp(format).read_only(), true);
  ByteVector frame = silent;
  const PcmSamples samples = pattern_samples(0, Cadence(format.frame_rate()).samples_in(0), 8);
  const AudioFrame audio{{8}, 0, samples};
  Embedder(format).embed(frame, &audio);
  std::copy_n(silent.begin(), format.slice_bytes(format.slice_lines(300)), frame.begin());
  return frame;
}

TEST(Slices, EmbeddersAndExtractorsGiveWhatTheyDoForWholeFrames) {
  std::mt19937 random(2);
  const PlacedPackets packets{{packet_of_bytes(0x41, 0x01, noise(4, 1)), {2, Region::hanc}},
                              {packet_of_bytes(0x50, 0x01, noise(200, 2)), {12}}};
  int checked = 0;
  for (const Format& format : sliceable_formats()) {
    if (audio_channels_of(format) == 0 || format.frame_words() > 20'000'000) continue;
    SCOPED_TRACE(std::string(format.mode.name) + " " + std::string(multiplex_of(format).wiring));
    ByteVector whole = frame_whose_sound_begins_late(format);
    for (int i = 0; i < 200; ++i) whole[random() % whole.size()] ^= 0x01;
    ByteVector sliced = whole;
    const PcmSamples samples = pattern_samples(9, Cadence(format.frame_rate()).samples_in(0), 2);
    const AudioFrame audio{{.map = {2, random() % 2 == 0 ? 7 : 13}}, 0, samples};
    const Embedder::Result expected = Embedder(format).embed(whole, &audio, packets);

    Embedder embedder(format);
    Extractor extractor(format);
    const auto lines = static_cast<int>(1 + random() % 40);
    embedder.begin_frame(&audio, packets);
    for_each_slice(format, sliced, lines, [&](Bytes slice) { embedder.look_ahead(slice); });
    for_each_slice(format, sliced, lines, [&](Bytes slice) {
      const LineRange embedded = embedder.embed_lines(slice);
      EXPECT_EQ(embedded, extractor.extract_lines(slice));
    });
    EXPECT_EQ(embedder.end_frame().has_own_payload_id, expected.has_own_payload_id);
    ASSERT_TRUE(sliced == whole);
    const Extractor::Result found = extractor.end_frame();
    const Extractor::Result in_whole = Extractor(format).extract(whole);
    EXPECT_EQ(found.faults, in_whole.faults);
    EXPECT_EQ(found.packets, in_whole.packets);
    EXPECT_TRUE(interleaved(found.audio) == interleaved(in_whole.audio));
    EXPECT_GT(found.audio.size(), 0U);
    ++checked;
  }
  EXPECT_GE(checked, 6);
}

TEST(Slices, AnEmbedderLooksNoFurtherAheadThanItMustAndLinesThatDoNotComeAreAFault) {
  const Format format = format_named("625i50");
  ByteVector frame = blank_frame(format);
  const Bytes top = Bytes(frame).first(format.slice_bytes(8));
  const PcmSamples samples = pattern_samples(0, 1920, 2);
  const AudioFrame groups{{}, 0, samples};
  const AudioFrame mapped{{.map = {3, 4}}, 0, samples};
  const Fault missing{FaultKind::missing_lines, 9, -1, 0, -617};
  Embedder embedder(format);
  EXPECT_THROW(embedder.embed_lines(top), Error);
  embedder.begin_frame(&mapped);
  EXPECT_FALSE(embedder.look_ahead(top));
  embedder.begin_frame(&groups);
  EXPECT_TRUE(embedder.look_ahead(top));
  embedder.embed_lines(top);
  EXPECT_EQ(embedder.end_frame().faults, Faults{missing});
  embedder.begin_frame(&mapped);
  EXPECT_TRUE(embedder.look_ahead(top));

  Extractor extractor(format);
  extractor.extract_lines(top);
  const Extractor::Result found = extractor.end_frame();
  EXPECT_EQ(found.faults, Faults{missing});
  EXPECT_EQ(found.audio.size(), 1920U);
}

TEST(Slices, WhatIsNoSliceIsRefusedAndMissingLinesAreAFault) {
  const Format format = format_named("1080i60", Packing::v210);
  EXPECT_EQ(format.slice_lines(16), 18);
  EXPECT_EQ(format.lines_of_slice(19, format.slice_bytes(18)), (LineRange{19, 36}));
  EXPECT_THROW(format.lines_of_slice(2, format.slice_bytes(18)), Error);
  EXPECT_THROW(format.lines_of_slice(1, format.slice_bytes(18) + 4), Error);
  EXPECT_THROW(format.lines_of_slice(1111, format.slice_bytes(18)), Error);

  PlanarPicture picture(1920, 1080);
  Decoder decoder(format);
  decoder.begin_frame(picture.view());
  decoder.decode_lines(ConstBytes(ramp_frames(format, 1)).first(format.slice_bytes(900)));
  EXPECT_THAT(decoder.end_frame().faults,
              testing::ElementsAre(Fault{FaultKind::missing_lines, 901, -1, 0, -225}));
}

TEST(Slices, AReceiverGivesTheSameWordsUnderDamage) {
  std::mt19937 random(2);
  const std::array clean{ramp_frames(format_named("625i50"), 3),
                         scrambled(ramp_frames(format_named("525i5994"), 3)),
                         scrambled(ramp_frames(format_named("720p60"), 2))};
  for (std::size_t round = 0; round < 15; ++round) {
    ByteVector input = clean.at(round % 3);
    for (int i = 0; i < 6; ++i) {
      const auto at = input.begin() + static_cast<std::ptrdiff_t>(random() % (input.size() - 200'000));
      const auto size = static_cast<std::ptrdiff_t>(2 * (random() % (i == 0 ? 100'000 : 3000)));
      if (random() % 2 == 0) {
        input.erase(at, at + size);
      } else {
        std::fill_n(at, size, 0);
      }
    }
    const Reception whole = receive(input);
    const Reception sliced = receive_in_slices(input, static_cast<int>(1 + round % 5 * round));
    ASSERT_FALSE(whole.frames.empty()) << round;
    ASSERT_EQ(sliced.frames.size(), whole.frames.size()) << round;
    for (std::size_t i = 0; i < whole.frames.size(); ++i) {
      EXPECT_EQ(sliced.frames[i].faults, whole.frames[i].faults) << round;
      EXPECT_TRUE(sliced.frames[i].bytes == whole.frames[i].bytes) << round;
    }
  }
}

}  // namespace
}  // namespace sdi::test
