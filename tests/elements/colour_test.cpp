// Colorimetry between caps and the payload ID: HDR, wide colour and the primaries of SD.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sdi/anc/payload_id.h"
#include "sdi/words/frame_lines.h"
#include "tests/elements/common.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string coloured_source(const char* colorimetry, int width = 1920, int height = 1080,
                            const char* rate = "50/1") {
  return fmt::format(
      "appsrc name=in format=time "
      "caps=video/x-raw,format=I422_10LE,width={},height={},framerate={},colorimetry={}",
      width, height, rate, colorimetry);
}

ByteVector coloured_frames(std::optional<Colour> colour) {
  Format format = format_named("1080p50");
  format.colour = colour;
  return ramp_frames(format, 1);
}

TEST(Colour, HdrKeepsItsSamplesAndIsFlagged) {
  const PlanarPicture picture = PlanarPicture::ramp(1920, 1080);
  for (const auto& [colorimetry, id] :
       {std::pair{"bt2100-hlg", "89 D9 A0 01"}, {"bt2100-pq", "89 E9 A0 01"}, {"bt2020-10", "89 C9 A0 01"}}) {
    Pipeline sending(coloured_source(colorimetry) + " ! bt1120sdi ! fakesink name=out");
    ASSERT_TRUE(sending.push(picture.bytes()).run()) << sending.error;
    EXPECT_THAT(sending.warnings, IsEmpty());
    const ByteVector frame = sending.bytes(0);
    EXPECT_EQ(find_payload_id(FrameLines(format_named("1080p50")).read(frame, 10).hanc(), 2).value().hex(),
              id);

    Pipeline receiving(
        "appsrc name=in ! sdiparse ! sdidec ! video/x-raw,format=I422_10LE ! fakesink name=out");
    ASSERT_TRUE(receiving.push(frame).run()) << receiving.error;
    EXPECT_EQ(receiving.caps_field("colorimetry"), colorimetry);
    EXPECT_TRUE(receiving.bytes(0) == picture.bytes());
  }
}

TEST(Colour, AnInterfaceThatCannotFlagItSaysSo) {
  Pipeline small(coloured_source("bt2100-hlg", 1280, 720) + " ! bt1120sdi ! fakesink name=out");
  ASSERT_TRUE(small.push(PlanarPicture::ramp(1280, 720).bytes()).run()) << small.error;
  EXPECT_THAT(small.warnings, ElementsAre(HasSubstr("720p50 on this interface has no flag")));
  Pipeline silent(coloured_source("bt2100-pq") + " ! bt1120sdi payload-id=false ! fakesink name=out");
  ASSERT_TRUE(silent.push(PlanarPicture::ramp(1920, 1080).bytes()).run()) << silent.error;
  EXPECT_THAT(silent.warnings, ElementsAre(HasSubstr("payload-id is false")));
}

TEST(Colour, AChangeInMidStreamChangesTheCaps) {
  Pipeline pipeline("appsrc name=in ! sdiparse ! bt1120dec ! fakesink name=out");
  pipeline.push(coloured_frames({}))
      .push(coloured_frames(Colour{Transfer::hlg, true}))
      .push(coloured_frames({}));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  std::vector<std::string> said;
  for (const gst::Event& event : pipeline.events) {
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_CAPS)
      said.emplace_back(
          gst_structure_get_string(gst::first_structure(gst::caps_in(event.get())), "colorimetry"));
  }
  EXPECT_THAT(said, ElementsAre("bt709", "bt2100-hlg", "bt709"));
  EXPECT_EQ(pipeline.buffers.size(), 3U);
}

TEST(Colour, DownstreamCapsOverrideThePayloadId) {
  for (const char* const rest :
       {"video/x-sdi,colorimetry=bt2100-pq ! bt1120dec ! video/x-raw,format=I422_10LE",
        "bt1120dec ! video/x-raw,format=I422_10LE,colorimetry=bt2100-pq"}) {
    Pipeline pipeline(fmt::format("appsrc name=in ! sdiparse ! {} ! fakesink name=out", rest));
    ASSERT_TRUE(pipeline.push(coloured_frames({})).run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("colorimetry"), "bt2100-pq");
    EXPECT_TRUE(pipeline.bytes(0) == PlanarPicture::ramp(1920, 1080).bytes());
  }
}

TEST(Colour, IctcpIsNamedAndNotPassedOffAsYcbcr) {
  EXPECT_THAT(error_of("appsrc name=in ! sdiparse ! sdidec ! fakesink name=out",
                       coloured_frames(Colour{Transfer::pq, true, false, true})),
              HasSubstr("ICtCp"));
}

TEST(Colour, OtherSendersSignalsGetTheirCaps) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const auto& [name, field, value] : {std::tuple{"hlg_received", "colorimetry", "bt2100-hlg"},
                                           {"2k_rate", "framerate", "24/1"},
                                           {"rgb_on_level_a", "width", "1920"}}) {
    Pipeline pipeline("appsrc name=in ! sdiparse ! sdidec ! fakesink name=out");
    ASSERT_TRUE(pipeline.push(read_file(reference_path(fmt::format("cases/signals/{}.xz", name)))).run())
        << pipeline.error;
    EXPECT_EQ(pipeline.caps_field(field), value);
    EXPECT_THAT(pipeline.warnings, IsEmpty()) << name;
  }
}

TEST(Colour, HdrInUhdCrossesTheWireExactly) {
  const ByteVector picture = PlanarPicture::ramp(3840, 2160).bytes();
  for (const char* const division : {"2si", "square"}) {
    Pipeline pipeline(
        fmt::format("{0} ! bt2077sdi ! video/x-sdi,division={1} ! sdiscramble ! sdidescramble ! bt2077dec ! "
                    "video/x-raw,format=I422_10LE ! fakesink name=out",
                    coloured_source("bt2100-hlg", 3840, 2160, "60000/1001"), division));
    ASSERT_TRUE(pipeline.push(picture).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.bytes(0) == picture) << division;
    EXPECT_EQ(pipeline.caps_field("colorimetry"), "bt2100-hlg");
    EXPECT_EQ(pipeline.caps_field("framerate"), "60000/1001");
    EXPECT_THAT(pipeline.warnings, IsEmpty());
  }
}

TEST(Colour, SdHasThePrimariesOfItsLineCountUnlessCapsAskForBt601) {
  for (const auto& [mode, asked, given] : {std::array{"625i50", "", "2:4:16:3"},
                                           {"625i50", ",colorimetry=bt601", "bt601"},
                                           {"525i5994", "", "bt601"}}) {
    Pipeline pipeline(fmt::format(
        "videotestsrc num-buffers=1 ! bt656enc mode={} ! bt656dec ! video/x-raw{} ! fakesink name=out", mode,
        asked));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_THAT(pipeline.caps_field("colorimetry"), HasSubstr(given));
    EXPECT_THAT(pipeline.warnings, IsEmpty());
  }
}

}  // namespace
}  // namespace sdi::test
