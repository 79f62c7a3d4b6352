// The mappings of BT.799, BT.1120 and 3G level A against words written out from the texts.

#include <gmock/gmock.h>

#include "sdi/codec/decoder.h"
#include "sdi/codec/encoder.h"
#include "sdi/raster/multiplex.h"
#include "tests/support/component_pictures.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

Format wide_bus(std::string_view mapping) {
  Format format = pair_named("720p50", mapping);
  format.links = 1;
  format.lanes = 3;
  format.interface = Interface::parallel;
  return format;
}

Format level_a(std::string_view mode, std::string_view mapping) {
  return format_on_links(mode, 1, find_mapping(mapping).value());
}

ByteVector encode_with(const Format& format, const ComponentPicture& picture,
                       const ConstPictureExtras& extras = {.key_coding = KeyCoding::unscaled}) {
  ByteVector frame(format.frame_bytes());
  Encoder(format).encode(
      {.picture = picture.read_only(), .payload_id = false, .edh = false, .extras = extras}, frame);
  return frame;
}

WordVector first_active_words(const Format& format, ConstBytes frame, int line, int link, std::size_t count) {
  WordVector words = active_words(format, frame, line, link);
  words.resize(count);
  return words;
}

/// Sample x of plane p in row 0 is 0x1px, so that a word shows which sample it is.
ComponentPicture labelled_picture(const Format& format) {
  ComponentPicture picture = ComponentPicture::ramp(format);
  for (int plane = 0; plane < picture.planes(); ++plane) {
    for (int x = 0; x < 4; ++x) picture.at(plane, x, 0) = static_cast<Word>(0x100 + 0x10 * plane + x);
  }
  return picture;
}

TEST(Mappings, TwoLinkFrameChecksums) {
  SKIP_WITHOUT_REFERENCE_DATA();
  int checked = 0;
  for (const auto& row : read_table(reference_path("vectors/frames.txt"))) {
    const std::string& what = row.at(3);
    if (!what.ends_with("-a") && !what.ends_with("-b")) continue;
    const Format format = pair_named(row.at(0), row.at(2));
    const int link = what.ends_with("-a") ? 0 : 1;
    const ComponentPicture second = ComponentPicture::ramp(format, 1, false);
    const ByteVector frame =
        encode_with(format, ComponentPicture::ramp(format, 0, false), {.second_picture = second.read_only()});
    WordVector words = what.starts_with("link") ? words_of_link(frame, link) : WordVector();
    for (int line = 42; line <= 1121 && what.starts_with("active"); ++line) {
      const WordVector active = active_words(format, frame, line, link);
      words.insert(words.end(), active.begin(), active.end());
    }
    EXPECT_EQ(sha256(bytes_of(words)), row.at(4)) << row[0] << " " << row[2] << " " << what;
    ++checked;
  }
  EXPECT_GE(checked, 12);
}

TEST(Mappings, TenBitWordOrders) {
  for (const auto& [mode, line] : {std::pair{"625i50", 23}, {"1080p25", 42}}) {
    for (const char* const mapping : {"rgba4444-10", "ycbcra4444-10"}) {
      const Format format = pair_named(mode, mapping);
      const ByteVector frame = encode_with(format, labelled_picture(format));
      // B0 G0 R0 G1 B2 G2 R2 G3, and B1 K0 R1 K1 B3 K2 R3 K3.
      EXPECT_THAT(first_active_words(format, frame, line, 0, 8),
                  ElementsAre(0x110, 0x100, 0x120, 0x101, 0x112, 0x102, 0x122, 0x103));
      EXPECT_THAT(first_active_words(format, frame, line, 1, 8),
                  ElementsAre(0x111, 0x130, 0x121, 0x131, 0x113, 0x132, 0x123, 0x133));
    }
  }
}

TEST(Mappings, ThreeLanesFollowTable21) {
  const Format rgb = wide_bus("rgb444-10");
  EXPECT_THAT(first_active_words(rgb, encode_with(rgb, labelled_picture(rgb)), 26, 0, 6),
              ElementsAre(0x100, 0x110, 0x120, 0x101, 0x111, 0x121));
  const Format ycbcr = wide_bus("ycbcra4224-10");
  const ByteVector frame = encode_with(ycbcr, labelled_picture(ycbcr));
  EXPECT_THAT(first_active_words(ycbcr, frame, 26, 0, 9),
              ElementsAre(0x100, 0x130, 0x110, 0x101, 0x131, 0x120, 0x102, 0x132, 0x111));
  EXPECT_THAT(words_of(ConstBytes(frame).first(30)),
              ElementsAre(0x3FF, 0x3FF, 0x3FF, 0, 0, 0, 0, 0, 0, 0x2D8, 0x2D8, 0x2D8, 0x040, 0x040, 0x200));
}

TEST(Mappings, TwelveBit444FollowsTable31) {
  const Format format = pair_named("1080p25", "rgb444-12");
  ComponentPicture picture = ComponentPicture::ramp(format);
  const std::array<std::array<Word, 3>, 4> gbr{
      {{0x403, 0x800, 0xC00}, {0x404, 0x806, 0xC04}, {0x409, 0x80A, 0xC0B}, {0xFFF, 0x000, 0xC0D}}};
  for (int x = 0; x < 4; ++x) {
    for (int plane = 0; plane < 3; ++plane) picture.at(plane, x, 0) = gbr[x][plane];
  }
  const ByteVector frame = encode_with(format, picture);
  EXPECT_THAT(first_active_words(format, frame, 42, 0, 8),
              ElementsAre(0x200, 0x100, 0x300, 0x101, 0x202, 0x102, 0x302, 0x3FB));
  // Not EP, EP, G1 G0, B1 B0, R1 R0, 0 0. The last pixel is clipped to 4079 and 16.
  EXPECT_THAT(first_active_words(format, frame, 42, 1, 8),
              ElementsAre(0x201, 0b10'11'00'00'00, 0x301, 0b01'00'10'00'00, 0x004, 0b10'01'10'11'00, 0x303,
                          0b01'11'00'01'00));
}

TEST(Mappings, TwelveBit422WithAKeyFollowsTables32And33) {
  const Format format = pair_named("1080p25", "ycbcra4224-12");
  ComponentPicture picture(PixelFormat::i422_12le, 1920, 1080);
  picture.at(0, 0, 0) = 0x401;
  picture.at(0, 1, 0) = 0x406;
  picture.at(1, 0, 0) = 0x803;
  picture.at(2, 0, 0) = 0xC02;
  ComponentPicture key(PixelFormat::y444_10le, 1920, 1080);
  key.at(0, 0, 0) = 0x130;
  key.at(0, 1, 0) = 0x131;
  const ByteVector frame = encode_with(format, picture, {.key = key.read_only()});
  EXPECT_THAT(first_active_words(format, frame, 42, 0, 4), ElementsAre(0x200, 0x100, 0x300, 0x101));
  EXPECT_THAT(first_active_words(format, frame, 42, 1, 4),
              ElementsAre(0x130, 0b10'01'11'10'00, 0x131, 0b01'10'00'00'00));

  ComponentPicture key_back = key;
  EXPECT_THAT(Decoder(format).decode(frame, picture.view(), {.key = key_back.view()}).faults, IsEmpty());
  EXPECT_EQ(picture.at(1, 0, 0), 0x803);
  EXPECT_EQ(key_back.at(0, 1, 0), 0x131);
  EXPECT_EQ(key_back.at(2, 1, 0), 0x200);
}

TEST(Mappings, TwoPicturesShareAFrameAsInFigure16) {
  const Format format = pair_named("1080p60", "ycbcr422-10");
  const ByteVector frame = component_ramp_frames(format, 1);
  std::array pictures{ComponentPicture::ramp(format, 0), ComponentPicture::ramp(format, 1)};
  struct Place {
    int line, link, picture, row;
  };
  for (const Place place : {Place{21, 0, 0, 0},
                            {21, 1, 0, 1},
                            {560, 1, 0, 1079},
                            {583, 1, 1, 0},
                            {584, 0, 1, 1},
                            {1122, 1, 1, 1078},
                            {1123, 0, 1, 1079}})
    EXPECT_EQ(active_words(format, frame, place.line, place.link)[21],
              pictures.at(place.picture).at(0, 10, place.row))
        << place.line;
  EXPECT_THAT(first_active_words(format, frame, 583, 0, 2), ElementsAre(0x200, 0x040));
  EXPECT_THAT(first_active_words(format, frame, 1123, 1, 2), ElementsAre(0x200, 0x040));

  std::array back{ComponentPicture(PixelFormat::i422_10le, 1920, 1080),
                  ComponentPicture(PixelFormat::i422_10le, 1920, 1080)};
  EXPECT_THAT(Decoder(format).decode(frame, back[0].view(), {.second_picture = back[1].view()}).faults,
              IsEmpty());
  EXPECT_TRUE(back == pictures);
}

TEST(Mappings, PayloadIdsFollowTable29) {
  const auto ids = [](const char* mode, const char* mapping) {
    const Format format = pair_named(mode, mapping);
    return payload_ids_in(format, component_ramp_frames(format, 1));
  };
  EXPECT_THAT(ids("1080p50", "ycbcr422-10"), ElementsAre("8A 49 00 01", "8A 49 00 41"));
  EXPECT_THAT(ids("1080p24", "rgb444-12"), ElementsAre("8A C3 02 02", "8A C3 02 42"));
  EXPECT_THAT(ids("1080i50", "ycbcra4444-10"), ElementsAre("8A 05 05 01", "8A 05 05 41"));
}

TEST(LevelA, StructuresHaveTheirLayoutsAndBlanking) {
  struct Case {
    const char* mapping;
    std::array<Word, 3> samples;  // Y or G, Cb or B, Cr or R.
    WordVector words;             // Stream 2 first.
    WordVector blank;
  };
  for (const Case& each : {
           Case{"rgb444-10",
                {0x111, 0x122, 0x133},
                {0x040, 0x111, 0x122, 0x133},
                {0x040, 0x040, 0x040, 0x040}},
           Case{"ycbcr444-10",
                {0x111, 0x122, 0x133},
                {0x040, 0x111, 0x122, 0x133},
                {0x040, 0x040, 0x200, 0x200}},
           Case{"rgb444-12",
                {0x123, 0x789, 0xABC},
                {0x2A6, 0x143, 0x119, 0x1E1},
                {0x124, 0x200, 0x200, 0x200}},
           Case{"ycbcr444-12",
                {0x123, 0x789, 0xABC},
                {0x2A6, 0x143, 0x119, 0x1E1},
                {0x220, 0x104, 0x200, 0x200}},
           Case{"ycbcr422-12",
                {0xABC, 0x123, 0x789},
                {0x204, 0x22A, 0x223, 0x23C, 0x21E, 0x22A, 0x209, 0x23C},
                {0x220, 0x204, 0x200, 0x200}},
       }) {
    SCOPED_TRACE(each.mapping);
    const Format format = level_a("1080p30", each.mapping);
    ComponentPicture picture = ComponentPicture::ramp(format);
    for (int plane = 0; plane < 3; ++plane) picture.fill(plane, each.samples.at(plane));
    const ByteVector frame = encode_with(format, picture);
    EXPECT_EQ(format.line_words(), 8800U);
    EXPECT_EQ(words_at(format, frame, 42, -7680, each.words.size()), each.words);
    EXPECT_EQ(words_at(format, frame, 30, -7680, 4), each.blank);
  }
}

TEST(LevelA, AnotherSendersRgbHasItsSamples) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const Reception reception = receive(read_file(reference_path("cases/signals/rgb_on_level_a.xz")));
  const Reception::Frame& frame = reception.frames.at(0);
  const Format format = packed_as(frame.signal.format, Packing::u16le);
  ASSERT_EQ(format, level_a("1080p25", "rgb444-10"));
  ComponentPicture picture(PixelFormat::gbr_10le, 1920, 1080);
  Decoder(format).decode(frame.bytes, picture.view());
  EXPECT_THAT((std::array{picture.at(2, 9, 500), picture.at(0, 9, 500), picture.at(1, 9, 500)}),
              ElementsAre(700, 500, 300));
}

std::vector<Format> one_of_each_mapping() {
  std::vector<Format> formats{wide_bus("rgb444-10"), wide_bus("ycbcra4224-10")};
  for (const char* const mode : {"525i5994", "1080i5994"}) {
    Format format = pair_named(mode, "ycbcr444-10");
    for (const Mapping mapping : format.mappings()) {
      format.mapping = mapping;
      formats.push_back(format);
    }
  }
  return formats;
}

TEST(Mappings, EachIsRecognisedAndComesBackExact) {
  std::vector<Format> formats = one_of_each_mapping();
  formats.insert(formats.end(), {level_a("720p50", "ycbcra4444-10"), level_a("1080i50", "rgb444-10"),
                                 level_a("1080psf24", "ycbcr444-12"), level_a("2kdcip2398", "ycbcr422-12"),
                                 format_named("2kdcipsf25"), format_named("2kdcip4795"),
                                 pair_named("2kdcip24", "rgb444-12")});
  for (const Format& format : formats) {
    SCOPED_TRACE(std::string(format.mode.name) + " " + std::string(name_of(format.mapping)));
    const ByteVector frame = component_ramp_frames(format, 1);
    const Reception reception = receive(format.lanes == 3 ? frame : scrambled(frame));
    ASSERT_EQ(reception.frames.size(), 1U);
    EXPECT_EQ(reception.frames[0].signal.format,
              format.lanes == 3 ? format : packed_as(format, Packing::packed_le));
    EXPECT_EQ(reception.frames[0].signal.assumptions, "");
    EXPECT_THAT(reception.frames[0].faults, IsEmpty());

    const ComponentPicture sent = ComponentPicture::ramp(format);
    ComponentPicture back(sent.format.pixels, sent.format.width, sent.format.height);
    EXPECT_THAT(Decoder(format)
                    .decode(reception.frames[0].bytes, back.view(), {.key_coding = KeyCoding::unscaled})
                    .faults,
                IsEmpty());
    EXPECT_TRUE(back == sent);
  }
}

TEST(Mappings, EachIsRecognisedWithoutAPayloadId) {
  std::vector<Format> formats = one_of_each_mapping();
  formats.push_back(pair_named("1080p50", "ycbcr422-10"));
  for (const Format& format : formats) {
    const Reception reception = receive(component_ramp_frames(format, 1, false));
    ASSERT_EQ(reception.frames.size(), 1U);
    EXPECT_EQ(reception.frames[0].signal.format, format)
        << format.mode.name << " " << name_of(format.mapping) << " came as "
        << name_of(reception.frames[0].signal.format.mapping);
  }
}

TEST(Mappings, AModeOf1080p50Takes1080i50ForLinkAUnlessThePayloadIdDeniesIt) {
  const ReceiverOptions options{.mode = find_mode("1080p50")};
  const Reception unnamed = receive(ramp_frames(format_named("1080i50"), 1, false), options);
  EXPECT_EQ(unnamed.frames.at(0).signal.format.link, Link::a);
  EXPECT_THAT([&] { receive(ramp_frames(format_named("1080i50"), 1), options); },
              ThrowsMessage<Error>(HasSubstr("1080i50")));
}

TEST(Mappings, Bt799KeyWordsAt040MeanNoKey) {
  const Format format = pair_named("625i50", "rgb444-10");
  WordVector words = words_of(component_ramp_frames(format, 1, false));
  for (std::size_t i = 2; i < words.size(); i += 4)
    words[i] = words[i] == 0x3AC && words[i - 2] != 0 ? 0x040 : words[i];
  const Reception reception = receive(bytes_of(words));
  ASSERT_EQ(reception.frames.size(), 1U);
  EXPECT_EQ(reception.frames[0].signal.format, format);
  ComponentPicture picture(PixelFormat::gbra_10le, 720, 576);
  Decoder(format).decode(reception.frames[0].bytes, picture.view());
  EXPECT_EQ(picture.at(3, 100, 100), 1023);
}

TEST(Mappings, AWrongParityBitIsPlaced) {
  const Format format = pair_named("1080p30", "ycbcr444-12");
  ByteVector frame = component_ramp_frames(format, 1);
  frame[2 * (99 * format.line_words() + std::size_t{2} * 1001)] ^= 0x10;
  ComponentPicture picture = ComponentPicture::ramp(format);
  EXPECT_THAT(Decoder(format).decode(frame, picture.view()).faults,
              ElementsAre(Fault{FaultKind::parity, 100, 1001, 1}, Fault{FaultKind::crc, 100, -1, 1}));
}

TEST(Mappings, FullRangeIsScaledBothWays) {
  const Format format = pair_named("625i50", "rgba4444-10");
  ComponentPicture picture(PixelFormat::gbra_10le, 720, 576);
  picture.format.full_range = true;
  picture.fill(0, 1023);
  picture.fill(2, 512);
  picture.fill(3, 1023);
  const ByteVector frame = encode_with(format, picture, {});
  EXPECT_THAT(first_active_words(format, frame, 100, 0, 3), ElementsAre(64, 940, 502));
  EXPECT_EQ(active_words(format, frame, 100, 1)[1], 940);
  ComponentPicture back = ComponentPicture::ramp(format);
  back.format.full_range = true;
  Decoder(format).decode(frame, back.view());
  EXPECT_TRUE(back == picture);
}

TEST(Mappings, AnotherMatrixIsConverted) {
  // Full red goes in as BT.601's codes, and comes out as BT.709's.
  for (const auto& [mapping, pixels] :
       {std::pair{"ycbcr444-12", PixelFormat::y444_12le}, {"ycbcr422-12", PixelFormat::i422_12le}}) {
    const Format format = pair_named("1080p30", mapping);
    ComponentPicture picture(pixels, 1920, 1080);
    picture.format.matrix = Matrix::bt601;
    picture.fill(0, 1304);
    picture.fill(1, 1443);
    picture.fill(2, 3840);
    const ByteVector frame = encode_with(format, picture);
    picture.format.matrix.reset();
    Decoder(format).decode(frame, picture.view());
    EXPECT_NEAR(picture.at(0, 9, 9), 1001, 1);
    EXPECT_NEAR(picture.at(1, 9, 9), 1637, 1);
    EXPECT_NEAR(picture.at(2, 9, 9), 3840, 1);
  }
}

TEST(Mappings, AuxiliaryDataKeepsAll256Values) {
  const Format format = wide_bus("ycbcra4224-10");
  ByteVector data = noise(std::size_t{1280} * 720, 7);
  data[0] = 0x00;
  data[1] = 0xFE;
  const PictureFormat grey{PixelFormat::gray8, 1280, 720};
  ComponentPicture picture = ComponentPicture::ramp(format);
  const ByteVector frame = encode_with(
      format, picture, {.key = ConstPicture{grey, {data.data()}, {1280}}, .key_coding = KeyCoding::data});
  EXPECT_EQ(active_words(format, frame, 26)[1], 0x200);
  EXPECT_EQ(active_words(format, frame, 26)[4], 0x1FE);
  ByteVector back(data.size());
  Decoder(format).decode(frame, picture.view(),
                         {.key = Picture{grey, {back.data()}, {1280}}, .key_coding = KeyCoding::data});
  EXPECT_TRUE(back == data);
}

TEST(Mappings, RefusalsSayWhy) {
  EXPECT_THAT([] { pair_named("1080p60", "rgb444-10").validate(); },
              ThrowsMessage<Error>(HasSubstr("already fills both links")));
  EXPECT_THAT([] { pair_named("720p50", "rgb444-10").validate(); },
              ThrowsMessage<Error>(HasSubstr("not 720p50")));
  EXPECT_THAT([] { pair_named("625i50", "rgb444-12").validate(); },
              ThrowsMessage<Error>(HasSubstr("It carries ycbcr444-10")));
}

}  // namespace
}  // namespace sdi::test
