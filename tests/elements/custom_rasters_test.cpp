// Rasters of no standard mode, through the encoders, receivers and decoders.

#include <gmock/gmock.h>

#include "tests/elements/common.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* kSmallPictures =
    "appsrc name=in format=time caps=video/x-raw,format=I422_10LE,width=16,height=8,framerate=30/1";

TEST(CustomRasters, ComeBackExactlyThroughHexTextAndTheWire) {
  const ByteVector picture = PlanarPicture::ramp(16, 8).bytes();
  for (const std::string path :
       {" ! bt656enc mode=custom ! video/x-sdi,packing=hex ! sdiparse ! bt656dec",
        " ! bt1120sdi ! video/x-sdi,mode=custom,total-lines=11 ! sdiscramble ! sdidescramble ! bt1120dec",
        ",interlace-mode=interleaved,field-order=top-field-first ! bt656enc mode=custom ! sdiscramble ! "
        "sdidescramble ! bt656dec"}) {
    Pipeline pipeline(kSmallPictures + path + " ! video/x-raw,format=I422_10LE ! fakesink name=out");
    ASSERT_TRUE(pipeline.push(picture).push(picture).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == joined({picture, picture})) << path;
    EXPECT_THAT(pipeline.warnings, IsEmpty());
  }
}

TEST(CustomRasters, MayHaveTheSizeOfAStandardMode) {
  Pipeline pipeline(
      "videotestsrc num-buffers=2 ! video/x-raw,width=1280,height=720 ! bt1120sdi mode=custom "
      "horizontal-blanking=370 vertical-blanking=30 ! sdiscramble ! sdidescramble ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 2U);
  EXPECT_THAT(pipeline.warnings, IsEmpty());
}

TEST(CustomRasters, AStandardSignalCanBeReadAsOne) {
  Pipeline pipeline(
      "appsrc name=in ! sdiparse ! video/x-sdi,mode=custom ! bt1120dec ! video/x-raw,format=I422_10LE ! "
      "fakesink name=out");
  ASSERT_TRUE(pipeline.push(ramp_frames(format_named("2kdcip24"), 1)).run()) << pipeline.error;
  EXPECT_TRUE(pipeline.bytes(0) == PlanarPicture::ramp(2048, 1080).bytes());
}

TEST(CustomRasters, AreRefusedUnlessAskedFor) {
  EXPECT_THAT(
      error_of(std::string(kSmallPictures) + " ! bt656enc ! fakesink", PlanarPicture::ramp(16, 8).bytes()),
      HasSubstr("16x8"));
}

TEST(CustomRasters, AreRefusedWithMoreLinesThanHdCanNumber) {
  EXPECT_THAT(
      error_of(
          "videotestsrc num-buffers=1 ! video/x-raw,width=16,height=2100 ! bt1120sdi mode=custom ! fakesink"),
      HasSubstr("2047"));
}

}  // namespace
}  // namespace sdi::test
