// Payload IDs against examples worked out from SMPTE ST 352's tables.

#include "sdi/anc/payload_id.h"

#include <gmock/gmock.h>

#include "sdi/analysis/pin_diagnosis.h"
#include "sdi/words/framer.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

constexpr Colour kHlg{Transfer::hlg, true};

struct IdExample {
  const char* hex = "";
  const char* mode = "";
  std::optional<Colour> colour{};
  Mapping mapping = Mapping::ycbcr422_10;
  int links = 0;
  Link link = Link::single;
};

TEST(PayloadId, ExamplesAreWrittenAndRead) {
  for (const IdExample& example : std::initializer_list<IdExample>{
           {"81 06 80 01", "525i5994"},
           {"85 06 20 01", "1080i5994"},
           {"85 45 20 01", "1080psf25"},
           {"85 15 A0 01", "1080i50", kHlg},
           {"85 E5 A0 03", "1080p25", Colour{Transfer::pq, true, true}},
           {"85 C3 40 01", "2kdcip24"},
           {"89 D9 A0 01", "1080p50", kHlg},
           {"89 E9 A0 10", "1080p50", Colour{Transfer::pq, true, true, true}},
           {"8A 59 A0 01", "1080p50", kHlg, Mapping::ycbcr422_10, 2},
           {"89 C8 40 01", "2kdcip48"},
           {"89 C3 82 02", "1080p24", {}, Mapping::rgb444_12},
           {"88 C9 82 01", "720p50", {}, Mapping::rgb444_10},
           {"84 49 00 01", "720p50"},
           {"96 C5 20 81", "2160p25", {}, Mapping::ycbcr422_10, 2, Link::b},
           {"97 C9 80 C1", "2160p50", {}, Mapping::ycbcr422_10, 1, Link::d},
           {"C0 C5 80 01", "2160p25"},
           {"CE DA A0 01", "2160p5994", kHlg},
           {"CE EA A0 01", "2160p5994", Colour{Transfer::pq, true}},
           {"CE C3 42 02", "4kdcip24", {}, Mapping::rgb444_12},
       }) {
    Format format = format_named(example.mode);
    format.colour = example.colour;
    format.mapping = example.mapping;
    format.link = example.link;
    if (example.links > 0) format.links = example.links;
    const PayloadId id = PayloadId::of(format, true).value();
    EXPECT_EQ(id.hex(), example.hex);
    EXPECT_EQ(id.colour(), example.colour) << example.hex;
    EXPECT_TRUE(id.names(format)) << example.hex;
    EXPECT_FALSE(id.is_unsupported()) << example.hex;
  }
}

TEST(PayloadId, AnEightBitBusHasNone) {
  EXPECT_EQ(PayloadId::of(format_named("625i50", Packing::u8), true), std::nullopt);
}

TEST(PayloadId, OldSendersBitsAreNotTakenForBt2020OrFullRange) {
  EXPECT_EQ((PayloadId{{0x89, 0xC5, 0x22, 0x01}}.colour()), std::nullopt);
  EXPECT_EQ((PayloadId{{0x89, 0xC9, 0x20, 0x01}}.colour()), std::nullopt);
  EXPECT_EQ((PayloadId{{0x87, 0x49, 0x00, 0x00}}.colour()), std::nullopt);
  EXPECT_EQ((PayloadId{{0x85, 0x05, 0x20, 0x00}}.colour()), std::nullopt);
  EXPECT_EQ((PayloadId{{0x89, 0xC9, 0xA0, 0x01}}.colour()), (Colour{.is_bt2020 = true}));
}

TEST(PayloadId, IsSpeltOut) {
  EXPECT_EQ(
      (PayloadId{{0x89, 0xE9, 0xA0, 0x10}}.in_words()),
      "1080 lines on 3G level A, 50 Hz progressive, 16:9, 4:2:2 ICtCp, 10 bits, PQ, BT.2020, full range");
  const PayloadId two_cables{{0xD1, 0xCA, 0x82, 0x01}};
  EXPECT_TRUE(two_cables.is_unsupported());
  EXPECT_THAT(two_cables.in_words(), testing::StartsWith("2160 lines on two 12G links, 59.94 Hz"));
}

ByteVector frame_labelled(const char* mode, const PayloadId& id) {
  const Format format = format_named(mode);
  ByteVector frame(format.frame_bytes());
  const Blanking blanking(format);
  Framer(format).write_frame(frame, [&](const Line& line) {
    for (int link = 0; link < line.links; ++link) blanking.fill_active(line, link);
    if (is_payload_id_line(format.raster(), line.number)) write_payload_ids(id, line);
  });
  return frame;
}

TEST(PayloadId, SamplesThatCannotFitTheCableAreAConflict) {
  for (const auto& [mode, id] : {std::pair{"2160p50", PayloadId{{0xCE, 0xC9, 0x82, 0x02}}},
                                 {"2160p30", PayloadId{{0xC0, 0xC7, 0x81, 0x01}}},
                                 {"1080p50", PayloadId{{0x89, 0xC9, 0x80, 0x02}}}}) {
    const Reception reception = receive(frame_labelled(mode, id));
    EXPECT_EQ(reception.frames.at(0).signal.format.mode.name, mode);
    EXPECT_THAT(reception.frames.at(0).faults,
                testing::ElementsAre(testing::Field(&Fault::kind, FaultKind::payload_id)))
        << id.hex();
  }
}

TEST(PayloadId, OneThatIsNotDecodedIsRefusedUnlessTheModeIsSet) {
  const ByteVector frame = frame_labelled("2160p5994", {{0xD1, 0xCA, 0x81, 0x01}});
  EXPECT_THAT([&] { receive(frame); }, testing::ThrowsMessage<Error>(testing::HasSubstr("two 12G links")));
  const PinDiagnosis diagnosis = diagnose_pins(frame, {.mode = format_named("2160p5994").mode});
  EXPECT_TRUE(diagnosis.is_sound);
  EXPECT_FALSE(diagnosis.fault);
}

}  // namespace
}  // namespace sdi::test
