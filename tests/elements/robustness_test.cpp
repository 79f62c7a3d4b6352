// Rough handling of every element, as applications do it. These run under the sanitizers and GStreamer's leak
// tracer too.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "tests/elements/common.h"

namespace sdi::test {
namespace {

struct Chain {
  const char* name;
  const char* elements;
  /// Two kinds of picture that it takes.
  const char* first = "format=v210,width=720,height=576,framerate=25/1";
  const char* second = "format=UYVY,width=720,height=486,framerate=30000/1001";
};

std::ostream& operator<<(std::ostream& out, const Chain& chain) { return out << chain.elements; }

constexpr const char* kTiny = "format=v210,width=48,height=16,framerate=25/1";
constexpr const char* kOtherTiny = "format=UYVY,width=64,height=12,framerate=25/1";
constexpr const char* kComponent =
    "format=UYVY,width=720,height=480,framerate=30000/1001,interlace-mode=interleaved";
constexpr const char* kOtherComponent = "format=UYVY,width=720,height=480,framerate=60000/1001";

constexpr std::array kChains{
    Chain{"wire", "bt656enc ! sdiscramble ! sdidescramble ! bt656dec ! bt656enc ! sdidec"},
    Chain{"hd", "bt1120sdi mode=custom ! sdiparse ! bt1120dec ! bt1120enc mode=custom ! bt1120dec", kTiny,
          kOtherTiny},
    Chain{"uhd", "bt2077sdi ! bt2077dec", "format=UYVY,width=3840,height=2160,framerate=30/1",
          "format=I422_10LE,width=4096,height=2160,framerate=60/1"},
    Chain{"links",
          "bt799mux ! sdilinksplit name=s sdilinkjoin name=j s.src_a ! j.sink_a s.src_b ! j.sink_b j. ! "
          "bt799demux",
          "format=AYUV,width=720,height=576,framerate=25/1",
          "format=BGRA,width=720,height=486,framerate=30000/1001"},
    Chain{"sound",
          "bt656enc ! m.video audiotestsrc num-buffers=8 ! m.audio sdimux name=m ! sdidemux name=d "
          "d.audio ! fakesink async=false d.video ! identity"},
    Chain{"rtp", "bt656enc ! rtphbrmtpay ! rtphbrmtdepay"},
    Chain{"st2110_pictures", "rtp2110videopay ! rtp2110videodepay", kTiny, kOtherTiny},
    Chain{"st2110_sound_and_packets",
          "bt656enc ! m.video audiotestsrc num-buffers=8 ! m.audio sdimux name=m ! sdidemux name=d "
          "d.audio ! rtp2110audiopay ! rtp2110audiodepay ! fakesink async=false "
          "d.anc ! rtp2110ancpay ! rtp2110ancdepay ! fakesink async=false d.video ! identity"},
    Chain{"analysis", "bt656enc ! sdiimpair bit-error-rate=1e-6 ! sdianalyze ! sdiview",
          "format=v210,width=720,height=486,framerate=30000/1001",
          "format=UYVY,width=720,height=576,framerate=25/1"},
    Chain{"pins", "bt656enc mode=custom ! sdipinsenc ! sdipinsparse", kTiny, kOtherTiny},
    Chain{"cable",
          "bt656enc mode=custom ! sdiscramble ! capssetter caps=video/x-sdi-serial,bit-rate=270e6 ! "
          "sdidriver ! tee name=t t. ! queue ! sdieye ! fakesink async=false "
          "t. ! queue ! sdicable loss=10 ! sdireceiver",
          kTiny, kOtherTiny},
    Chain{"component", "j182sync ! j182analyze ! j182dec", kComponent, kOtherComponent},
    Chain{"scope", "j182sync ! j182scope", kComponent, kOtherComponent},
};

constexpr std::array kOurPlugins{"sdi", "j182", "st2110"};

std::string pictures(const char* fields, int count) {
  return fmt::format("videotestsrc num-buffers={} pattern=black ! video/x-raw,{}", count, fields);
}

std::vector<GstElement*> our_elements(const Pipeline& pipeline) {
  std::vector<GstElement*> ours;
  for (const GList* child = GST_BIN_CHILDREN(pipeline.get()); child != nullptr; child = child->next) {
    const std::string_view plugin = gst_plugin_feature_get_plugin_name(
        GST_PLUGIN_FEATURE(gst_element_get_factory(GST_ELEMENT(child->data))));
    if (std::ranges::count(kOurPlugins, plugin) > 0) ours.push_back(GST_ELEMENT(child->data));
  }
  return ours;
}

class Abuse : public testing::TestWithParam<Chain> {
 protected:
  static std::string playing(int frames) {
    return fmt::format("{} ! {} ! fakesink name=out", pictures(GetParam().first, frames),
                       GetParam().elements);
  }
  void pause_briefly() { g_usleep(random_() % 8000); }

 private:
  std::mt19937 random_{1};
};

TEST_P(Abuse, StateChangesInALoop) {
  Pipeline pipeline(playing(4));
  for (int round = 0; round < 4; ++round) {
    for (const GstState state : {GST_STATE_PLAYING, GST_STATE_PAUSED, GST_STATE_PLAYING,
                                 round % 2 == 0 ? GST_STATE_READY : GST_STATE_NULL}) {
      ASSERT_NE(gst_element_set_state(pipeline.get(), state), GST_STATE_CHANGE_FAILURE);
      pause_briefly();
    }
  }
  pipeline.buffers.clear();
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_FALSE(pipeline.buffers.empty());
}

TEST_P(Abuse, FlushingSeeks) {
  Pipeline pipeline(playing(-1));
  ASSERT_TRUE(pipeline.preroll());
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  // Only the last segment has an end. An earlier one that ended would leave its EOS on the bus for run().
  for (const int start : {8, 0, 4, 1}) {
    pause_briefly();
    const GstClockTime stop = start == 1 ? GST_SECOND + GST_SECOND / 6 : GST_CLOCK_TIME_NONE;
    EXPECT_TRUE(
        gst_pad_push_event(pad_of(pipeline, "out").get(),
                           gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                              start * GST_SECOND, GST_SEEK_TYPE_SET, stop)));
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_FALSE(pipeline.buffers.empty());
}

TEST_P(Abuse, CapsChangeInMidStream) {
  const Chain& chain = GetParam();
  Pipeline pipeline(fmt::format("concat name=c ! {} ! fakesink name=out {} ! c. {} ! c.", chain.elements,
                                pictures(chain.first, 3), pictures(chain.second, 3)));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_FALSE(pipeline.buffers.empty());
}

TEST_P(Abuse, EndOfStreamWithNoData) {
  Pipeline pipeline(playing(0));
  pipeline.run();
  EXPECT_THAT(pipeline.error,
              testing::Not(testing::AnyOf(testing::HasSubstr("hangs"), testing::HasSubstr("Internal"))));
  EXPECT_TRUE(pipeline.buffers.empty());
}

TEST_P(Abuse, PropertiesAndPadsChangeWhilePlaying) {
  const auto touch_properties = [](GstElement* element) {
    guint count = 0;
    const std::unique_ptr<GParamSpec*, decltype(&g_free)> specs(
        g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count), g_free);
    for (GParamSpec* const spec : std::span(specs.get(), count)) {
      if (spec->owner_type != G_OBJECT_TYPE(element)) continue;
      GValue value = G_VALUE_INIT;
      g_object_get_property(G_OBJECT(element), spec->name, &value);
      if (G_VALUE_HOLDS_BOOLEAN(&value) && (spec->flags & GST_PARAM_MUTABLE_PLAYING) != 0)
        g_value_set_boolean(&value, !g_value_get_boolean(&value));
      if ((spec->flags & G_PARAM_WRITABLE) != 0) g_object_set_property(G_OBJECT(element), spec->name, &value);
      g_value_unset(&value);
    }
  };
  const auto request_and_release_pads = [&](GstElement* element) {
    for (const GList* item = gst_element_get_pad_template_list(element); item != nullptr; item = item->next) {
      auto* const pad_template = GST_PAD_TEMPLATE(item->data);
      if (pad_template->presence != GST_PAD_REQUEST ||
          gst::Object<GstPad>(gst_element_get_static_pad(element, pad_template->name_template)))
        continue;
      const gst::Object<GstPad> pad(gst_element_request_pad(element, pad_template, nullptr, nullptr));
      pause_briefly();
      if (pad) gst_element_release_request_pad(element, pad.get());
    }
  };
  Pipeline pipeline(playing(8));
  const std::vector<GstElement*> ours = our_elements(pipeline);
  ASSERT_FALSE(ours.empty());
  ASSERT_TRUE(pipeline.preroll());
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  for (int round = 0; round < 6; ++round) {
    std::ranges::for_each(ours, touch_properties);
    std::ranges::for_each(ours, request_and_release_pads);
    pause_briefly();
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_FALSE(pipeline.buffers.empty());
}

INSTANTIATE_TEST_SUITE_P(Each, Abuse, testing::ValuesIn(kChains),
                         [](const auto& chain) { return chain.param.name; });

TEST(AbusedElements, TheChainsLackOnlySourcesSinksAndTheWaveParser) {
  init_gstreamer();
  std::string chains;
  for (const Chain& chain : kChains) chains += fmt::format(" {} ", chain.elements);
  std::vector<std::string> missing;
  for (const char* const plugin : kOurPlugins) {
    GList* const features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), plugin);
    for (const GList* item = features; item != nullptr; item = item->next) {
      const std::string name = GST_OBJECT_NAME(item->data);
      if (GST_IS_ELEMENT_FACTORY(item->data) && chains.find(" " + name + " ") == std::string::npos)
        missing.push_back(name);
    }
    gst_plugin_feature_list_free(features);
  }
  EXPECT_THAT(missing,
              testing::UnorderedElementsAre("sditestsrc", "sdiudpsink", "sdiudpsrc", "sdiwaveparse"));
}

TEST(AbusedElements, TheSourceSurvivesStateChangesAndSeeks) {
  Pipeline pipeline("sditestsrc mode=625i50 ! fakesink name=out");
  for (int round = 0; round < 3; ++round) {
    gst_element_set_state(pipeline.get(), GST_STATE_NULL);
    ASSERT_TRUE(pipeline.preroll());
    ASSERT_TRUE(
        seek(pipeline, GST_SEEK_FLAG_FLUSH, round * GST_SECOND, round * GST_SECOND + 80 * GST_MSECOND));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 2U);
    EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[0].get()), round * GST_SECOND);
  }
}

}  // namespace
}  // namespace sdi::test
