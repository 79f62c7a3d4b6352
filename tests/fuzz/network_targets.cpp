#include "gst/net/sdp.h"
#include "sdi/st2110/anc_assembler.h"
#include "sdi/st2110/audio_assembler.h"
#include "sdi/st2110/pixel_groups.h"
#include "sdi/st2110/stream_clock.h"
#include "sdi/st2110/video_assembler.h"
#include "tests/fuzz/targets.h"
#include "tests/support/pipeline.h"

namespace sdi::fuzz {
namespace {

/// The rest of the input is datagrams, each after its length, its path and its time.
void assemble(Choices& choices, st2110::Assembler& assembler, int clock_rate) {
  st2110::StreamClock clock(std::make_shared<st2110::TimeBases>(), clock_rate, st2110::kMillisecond);
  Reorderer reorderer([&](const Reorderer::Delivery& delivery) {
    assembler.take(delivery,
                   clock.time_of(delivery.packet.timestamp,
                                 delivery.time.value_or(std::chrono::seconds(0)).count(), delivery.is_first));
  });
  reorderer.set_patience({.opening = 2, .time = std::chrono::milliseconds(20)});
  while (!choices.rest().empty()) {
    const std::size_t size = choices.below(256);
    const std::size_t how = choices.below(256);
    if (const std::optional<RtpPacket> packet = parse_rtp(choices.take(size)))
      reorderer.push(*packet, {std::chrono::milliseconds(how * how), static_cast<int>(how % 2)});
  }
  reorderer.finish();
  assembler.finish();
}

Seeds seed_of(ByteVector seed, const std::vector<ByteVector>& payloads, std::uint32_t ticks) {
  for (std::size_t i = 0; i < 4 * payloads.size(); ++i) {
    const ByteVector& payload = payloads[i % payloads.size()];
    ByteVector header{static_cast<std::uint8_t>(kRtpHeaderBytes + payload.size()), 0};
    header.resize(2 + kRtpHeaderBytes);
    write_rtp_header(
        {static_cast<std::uint16_t>(i), static_cast<std::uint32_t>(i / payloads.size() * ticks), 0, 96, true},
        &header[2]);
    seed = test::joined({seed, header, payload});
  }
  return {seed};
}

void assemble_pictures(ConstBytes input) {
  Choices choices(input);
  const st2110::VideoFormat format{static_cast<Sampling>(choices.below(3)),
                                   static_cast<int>(8 + 2 * choices.below(3)),
                                   static_cast<int>(choices.below(32)),
                                   static_cast<int>(choices.below(8)),
                                   {25},
                                   static_cast<Scan>(choices.below(3))};
  format.validate();
  const int top = static_cast<int>(choices.below(3));
  std::array<ByteVector, 2> canvases;
  canvases.fill(ByteVector((top + format.height) * format.stride()));
  const auto new_canvas = [&] {
    std::swap(canvases[0], canvases[1]);
    return Bytes(canvases[0]);
  };
  st2110::VideoAssembler assembler(format, top, st2110::black_row(format, false), new_canvas,
                                   [](const auto&) {});
  assemble(choices, assembler, st2110::kVideoClockRate);
}

Seeds picture_seeds() {
  const ByteVector rows =
      test::joined({ByteVector{0, 0, 0, 8, 0, 0, 0x80, 0, 0, 8, 0, 1, 0, 0}, test::noise(16, 1)});
  return seed_of({static_cast<std::uint8_t>(Sampling::ycbcr422), 0, 4, 2,
                  static_cast<std::uint8_t>(Scan::progressive), 0},
                 {rows}, 3600);
}

void assemble_sound(ConstBytes input) {
  Choices choices(input);
  st2110::AudioAssembler assembler(48'000, 1 + choices.below(24), [](const auto&) {});
  assemble(choices, assembler, 48'000);
}

void assemble_packets(ConstBytes input) {
  Choices choices(input);
  st2110::AncAssembler assembler(
      choices.below(2) == 0 ? std::optional(Rational{25}) : std::nullopt,
      [](const st2110::AncAssembler::Frame& frame) {
        AncPackets again;
        if (!add_st2038(kSt2038.write(frame.packets), again) || again != frame.packets) std::abort();
      });
  assemble(choices, assembler, st2110::kVideoClockRate);
}

Seeds rfc8331_seeds() {
  std::vector<ByteVector> fields;
  for (const st2110::AncField field : {st2110::AncField::first, st2110::AncField::second}) {
    ByteVector& payload = fields.emplace_back(st2110::kLargestPayload);
    payload.resize(st2110::write_anc(field, AncPackets{{false, 9, 0, {0x241, 0x205, 0x101, 0x200, 0x147}}}, 0,
                                     payload.data()));
  }
  return seed_of({0}, fields, 3600);
}

void read_description(ConstBytes input) {
  test::init_gstreamer();
  gst::parse_sdp({reinterpret_cast<const char*>(input.data()), input.size()}, 0, "input");
}

Seeds description_seeds() {
  const std::string_view text =
      "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=x\r\nt=0 0\r\na=group:DUP a b\r\nm=video 5004 RTP/AVP 96\r\n"
      "c=IN IP4 239.1.1.1/32\r\na=source-filter: incl IN IP4 239.1.1.1 192.0.2.1\r\na=rtpmap:96 raw/90000\r\n"
      "a=fmtp:96 sampling=RGB; width=8; interlace\r\na=mid:a\r\n";
  return {{text.begin(), text.end()}};
}

}  // namespace

std::vector<Target> network_targets() {
  return {{"st2110video", assemble_pictures, picture_seeds},
          {"st2110audio", assemble_sound, [] { return seed_of({5}, {test::noise(36, 1)}, 6); }},
          {"st2110anc", assemble_packets, rfc8331_seeds},
          {"sdp", read_description, description_seeds}};
}

}  // namespace sdi::fuzz
