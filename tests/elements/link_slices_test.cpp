// sdilinksplit and sdilinkjoin, fed one slice at a time.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gst/app/app.h>

#include "tests/elements/common.h"
#include "tests/support/component_pictures.h"

namespace sdi::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Two frames of 625 lines in ten slices, fed in by hand.
class SliceBySlice : public testing::Test {
 protected:
  static std::vector<gst::Buffer> slices_of(const char* elements) {
    Pipeline source(
        fmt::format("videotestsrc num-buffers=2 pattern=ball ! "
                    "video/x-raw,format=AYUV,width=720,height=576,framerate=25/1 ! "
                    "bt799mux slice-lines=125 ! {} fakesink name=out",
                    elements));
    EXPECT_TRUE(source.run()) << source.error;
    return std::move(source.buffers);
  }

  static std::string source_of(const char* name, const char* fields) {
    return fmt::format(
        " appsrc name={} format=time "
        "caps=video/x-sdi,mode=625i50,mapping=ycbcra4444-10,parsed=false,alignment=lines,{} ",
        name, fields);
  }

  void start(const std::string& elements) {
    pipeline_.emplace(elements + " ! appsink name=sink sync=false async=false");
    gst_element_set_state(pipeline_->get(), GST_STATE_PLAYING);
  }

  void push(const char* source, const std::vector<gst::Buffer>& slices, int from, int to) const {
    for (int i = from; i < to; ++i)
      gst_app_src_push_buffer(GST_APP_SRC(pipeline_->element(source)), gst_buffer_copy(slices[i].get()));
  }

  /// The next slice, or an empty buffer if none comes.
  gst::Buffer pull() const {
    const OwnedSample sample(
        gst_app_sink_try_pull_sample(GST_APP_SINK(pipeline_->element("sink")), 30 * GST_SECOND));
    return gst::Buffer(sample ? gst_buffer_ref(gst_sample_get_buffer(sample.get())) : gst_buffer_new());
  }

  void expect_slices(int from, int to) const {
    for (int i = from; i < to; ++i) {
      const gst::Buffer slice = pull();
      ASSERT_TRUE(bytes_in(slice.get()) == bytes_in(whole_[i].get())) << i;
      EXPECT_EQ(GST_BUFFER_PTS(slice.get()), GST_BUFFER_PTS(whole_[i].get()));
      EXPECT_FALSE(is_corrupted(slice));
    }
  }

  const std::vector<gst::Buffer> whole_ = slices_of("");
  std::optional<Pipeline> pipeline_;
};

TEST_F(SliceBySlice, SplitAndJoinDoNotWaitForTheFrameToEnd) {
  start(source_of("x", "links=2") +
        "! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! j.sink_b sdilinkjoin name=j");
  push("x", whole_, 0, 7);
  expect_slices(0, 7);
  push("x", whole_, 7, 8);
  expect_slices(7, 8);
  push("x", whole_, 8, 10);
  expect_slices(8, 10);
}

TEST_F(SliceBySlice, ALiveCableThatFailsInMidFrameIsConcealedAndTheLastSliceSaysSo) {
  const std::vector<gst::Buffer> a = slices_of("sdilinksplit name=s s.src_a !");
  const std::vector<gst::Buffer> b = slices_of("sdilinksplit name=s s.src_b !");
  start(source_of("a", "link=a is-live=true") + "! j.sink_a" + source_of("b", "link=b is-live=true") +
        "! j.sink_b sdilinkjoin name=j latency=3600000000000");
  push("a", a, 0, 8);
  push("b", b, 0, 7);
  expect_slices(0, 7);
  gst_app_src_end_of_stream(GST_APP_SRC(pipeline_->element("b")));
  push("a", a, 8, 10);
  for (int i = 7; i < 10; ++i) {
    const gst::Buffer slice = pull();
    EXPECT_TRUE(words_of_link(bytes_in(slice.get()), 0) == words_of(bytes_in(a[i].get()))) << i;
    EXPECT_EQ(is_corrupted(slice), i == 9);
  }
  EXPECT_EQ(pipeline_->stat("j", "concealed-frames"), 1U);
}

TEST_F(SliceBySlice, AFrameThatLacksASliceIsDroppedWithAWarning) {
  for (const char* const elements :
       {"s.src_a ! video/x-sdi,parsed=true",
        "s.src_a ! j.sink_a s.src_b ! j.sink_b sdilinkjoin name=j ! video/x-sdi,parsed=true"}) {
    Pipeline pipeline(
        fmt::format("{} ! sdilinksplit name=s {} ! fakesink name=out", source_of("in", "links=2"), elements));
    for (const int i : {0, 1, 3, 4, 5, 6, 7, 8, 9})
      pipeline.push(gst::Buffer(gst_buffer_copy(whole_[i].get())));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 1U);
    EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[0].get()), 40 * GST_MSECOND);
    EXPECT_THAT(pipeline.warnings, Contains(HasSubstr("251")));
  }
}

}  // namespace
}  // namespace sdi::test
