#include <algorithm>

#include "sdi/anc/afd.h"
#include "sdi/anc/captions.h"
#include "sdi/anc/st2038.h"
#include "sdi/anc/timecode.h"
#include "sdi/codec/embedder.h"
#include "sdi/codec/extractor.h"
#include "sdi/raster/line.h"
#include "sdi/words/word_io.h"
#include "tests/fuzz/targets.h"

namespace sdi::fuzz {
namespace {

/// A frame with sound, for the input to write over.
struct Carrier {
  explicit Carrier(const char* mode) : format(test::format_named(mode)), frame(test::ramp_frames(format, 1)) {
    const std::vector<std::int32_t> samples(std::size_t{8} * Cadence(format.frame_rate()).samples_in(0),
                                            0x12345600);
    const AudioFrame audio{{.channels = 8}, 0, samples};
    const PlacedPackets packets{{ActiveFormat{.code = 8}.packet(), {}}};
    Embedder(format).embed(frame, &audio, packets);
  }

  Format format;
  ByteVector frame;
};

const Carrier& carrier(std::size_t which) {
  static const std::array<Carrier, 2> carriers{Carrier("525i5994"), Carrier("720p60")};
  return carriers.at(which);
}

void read_services(const PlacedPackets& packets, Rational rate) {
  read_captions(packets);
  for (const PlacedPacket& placed : packets) {
    read_timecode(placed.packet, rate);
    ActiveFormat::from(placed.packet);
    valid_cdp_size(ByteVector(placed.packet.data.begin(), placed.packet.data.end()));
  }
}

/// The input is ST 2038, and caption data of every kind too. What parses is embedded and taken out again,
/// which also gives the audio reader packets with right checksums.
void carry_packets(ConstBytes input) {
  Choices choices(input);
  const Carrier& base = carrier(choices.below(2));
  PlacedPackets packets;
  Faults faults;
  read_st2038(choices.rest(), base.format, packets, faults);
  read_services(packets, base.format.mode.rate);

  CaptionPacker captions(base.format.mode.rate);
  for (const auto add : {&CaptionPacker::add_cdps, &CaptionPacker::add_cc_data, &CaptionPacker::add_s334,
                         &CaptionPacker::add_pairs}) {
    (captions.*add)(choices.rest());
    captions.take();
  }
  ByteVector frame = base.frame;
  Embedder(base.format).embed(frame, nullptr, packets);
  to_st2038(Extractor(base.format).extract(frame).packets, base.format);
}

Seeds packet_seeds() {
  const PlacedPackets packets{
      {ActiveFormat{.code = 9}.packet(), {.line = 12}},
      {timecode_packet({1, 2, 3, 4}, {30}, 0).value_or(Packet{}), {.line = 14, .region = Region::hanc}}};
  return {test::joined({ByteVector{0}, to_st2038(packets, carrier(0).format)}),
          test::joined({ByteVector{1}, to_st2038(packets, carrier(1).format)})};
}

/// The input is runs of words to write into the horizontal blanking, among the audio packets.
void damage_audio(ConstBytes input) {
  Choices choices(input);
  const Carrier& base = carrier(choices.below(2));
  const LineLayout layout(base.format);
  ByteVector frame = base.frame;
  while (!choices.rest().empty()) {
    const std::size_t line = choices.below(30) * (choices.below(2) == 0 ? 1 : 17);
    std::size_t word = layout.hanc + choices.below(layout.sav - layout.hanc);
    for (std::size_t count = 1 + choices.below(40); count > 0 && word < layout.sav;
         --count, word += layout.lanes) {
      const std::array value{static_cast<Word>(choices.below(kWordMask + 1))};
      write_words(value, Packing::u16le, line * layout.words + word, frame);
    }
  }
  Extractor extractor(base.format);
  read_services(extractor.extract(frame).packets, base.format.mode.rate);
  const std::vector<std::int32_t> samples(std::size_t{2} * Cadence(base.format.frame_rate()).samples_in(0));
  for (const AudioLayout& channels : {AudioLayout{.map = {2, 7}}, AudioLayout{}}) {
    const AudioFrame audio{channels, 0, samples};
    Embedder(base.format).embed(frame, &audio, {});
  }
  extractor.extract(frame);
}

}  // namespace

std::vector<Target> ancillary_targets() {
  return {{"packets", carry_packets, packet_seeds},
          {"audio", damage_audio, [] {
             return std::vector{test::noise(60, 1), test::noise(60, 2), test::noise(61, 4)};
           }}};
}

}  // namespace sdi::fuzz
