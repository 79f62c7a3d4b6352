// The channels that sdidemux gives to recorders, applications and players.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"
#include "tests/support/embedding.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Sound : public testing::Test {
 protected:
  /// Successive 625-line frames, in which each channel holds its own number in its top byte.
  ByteVector next(int first_group, int channels, std::uint32_t non_pcm_pairs = 0) {
    PcmSamples samples(1920UL * channels);
    for (std::size_t i = 0; i < samples.size(); ++i)
      samples[i] = (4 * first_group + static_cast<int>(i) % channels + 1) << 24;
    ByteVector frame = blank_frame(format_);
    const AudioFrame audio{{channels, first_group, 24, non_pcm_pairs}, 0, samples};
    embedder_.embed(frame, &audio, {});
    return frame;
  }
  /// Sixteen frames of eight channels. GStreamer 1.22's playbin3 may hang on a shorter file, which ends
  /// before all its threads have begun.
  ByteVector clip(std::uint32_t non_pcm_pairs_at_first, std::uint32_t non_pcm_pairs) {
    ByteVector frames = next(0, 8, non_pcm_pairs_at_first);
    for (int i = 0; i < 15; ++i) {
      const ByteVector frame = next(0, 8, non_pcm_pairs);
      frames.insert(frames.end(), frame.begin(), frame.end());
    }
    return frames;
  }

 private:
  Format format_ = format_named("625i50");
  Embedder embedder_{format_};
};

/// The numbers in a buffer of one frame's S32LE samples.
std::vector<int> numbers_heard(const ByteVector& bytes) {
  std::vector<int> numbers;
  for (std::size_t i = 3; i < bytes.size() / 1920; i += 4) numbers.push_back(bytes[i]);
  return numbers;
}

TEST_F(Sound, AChannelKeepsItsPlaceAsGroupsComeAndGo) {
  Pipeline pipeline(frame_source("625i50") + " ! sdidemux name=d d.audio ! fakesink name=out");
  pipeline.push(next(1, 8)).push(next(2, 4)).push(next(0, 12));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_THAT(numbers_heard(pipeline.bytes(0)), ElementsAre(5, 6, 7, 8, 9, 10, 11, 12));
  EXPECT_THAT(numbers_heard(pipeline.bytes(1)), ElementsAre(0, 0, 0, 0, 9, 10, 11, 12));
  EXPECT_THAT(numbers_heard(pipeline.bytes(2)), ElementsAre(5, 6, 7, 8, 9, 10, 11, 12, 1, 2, 3, 4));
  EXPECT_THAT(messages_named(pipeline, "sdi-audio-layout"),
              ElementsAre(HasSubstr("groups=(uint)6"), HasSubstr("groups=(uint)4"),
                          testing::ContainsRegex("12, [(int)]*1, ")));
}

TEST_F(Sound, ARecorderGetsEveryChannelThatItCanHold) {
  for (const char* const between : {"", "audioconvert !"}) {
    Pipeline pipeline(fmt::format("{} ! sdidemux name=d d.audio ! {} identity name=out ! qtmux ! fakesink",
                                  frame_source("625i50"), between));
    ASSERT_TRUE(pipeline.push(next(0, 16)).run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("channels"), "16") << between;
    EXPECT_THAT(pipeline.warnings, IsEmpty());
  }
}

TEST_F(Sound, AGroupThatAppearsLaterDoesNotStopARecording) {
  for (const char* const recorder : {"qtmux", "wavenc", "matroskamux"}) {
    Pipeline pipeline(fmt::format("{} ! sdidemux name=d d.audio ! identity name=out ! {} ! fakesink",
                                  frame_source("625i50"), recorder));
    ASSERT_TRUE(pipeline.push(next(0, 4)).push(next(0, 4)).push(next(0, 8)).push(next(0, 8)).run())
        << recorder << pipeline.error;
    EXPECT_THAT(numbers_heard(pipeline.bytes(3)), ElementsAre(1, 2, 3, 4)) << recorder;
    EXPECT_THAT(pipeline.warnings, testing::Contains(HasSubstr("channels 5, 6, 7, 8 is dropped")))
        << recorder;
  }
}

TEST_F(Sound, DroppedChannelsAreNamedOnce) {
  Pipeline pipeline(frame_source("625i50") + " ! sdidemux ! audio/x-raw,channels=2 ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(next(0, 5)).push(next(0, 5)).run()) << pipeline.error;
  EXPECT_THAT(numbers_heard(pipeline.bytes(1)), ElementsAre(1, 2));
  EXPECT_THAT(pipeline.warnings, ElementsAre(HasSubstr("channels 3, 4, 5 is dropped")));
}

TEST_F(Sound, ChannelMapsTakeOutAndReplace) {
  Pipeline pipeline(frame_source("625i50") +
                    " ! sdidemux name=d channel-map=<8,1> d.video ! m.video d.audio ! m.audio sdimux name=m "
                    "channel-map=<2,7> ! "
                    "sdidemux name=e channel-map=<1,2,3,6,7,8,13,1> e.audio ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(next(0, 8)).run()) << pipeline.error;
  EXPECT_THAT(numbers_heard(pipeline.bytes(0)), ElementsAre(1, 8, 3, 6, 1, 8, 0, 1));
  EXPECT_THAT(pipeline.warnings, IsEmpty());

  EXPECT_THAT(error_of(frame_source("625i50") + " ! sdidemux channel-map=<0,33> ! fakesink", next(0, 4)),
              HasSubstr("from 1 to 32"));
}

TEST_F(Sound, LostFramesBecomeSilenceOfTheirLength) {
  Pipeline pipeline(frame_source("625i50") + " ! sdidemux name=d d.audio ! fakesink name=out");
  for (const int number : {0, 4}) {
    pipeline.push(timed(next(0, 4), number * 40 * GST_MSECOND));
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  constexpr std::size_t kFrameBytes = std::size_t{1920} * 4 * sizeof(std::int32_t);
  const ByteVector sound = pipeline.all_bytes();
  ASSERT_EQ(sound.size(), 5 * kFrameBytes);
  EXPECT_THAT(ConstBytes(sound).subspan(kFrameBytes, 3 * kFrameBytes), testing::Each(0));
  EXPECT_THAT(numbers_heard(pipeline.bytes(pipeline.buffers.size() - 1)), ElementsAre(1, 2, 3, 4));
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers.back().get()), 160 * GST_MSECOND);
}

TEST_F(Sound, AnApplicationGetsAllChannelsThroughDecodebinAndLearnsWhichAreData) {
  const TemporaryFile file(clip(0b10, 0b10));
  Pipeline pipeline(
      fmt::format("filesrc location={} ! decodebin ! audio/x-raw ! fakesink name=out", file.path()));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_THAT(numbers_heard(pipeline.bytes(0)), ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
  EXPECT_THAT(messages_named(pipeline, "sdi-audio-layout"), ElementsAre(HasSubstr("non-pcm-pairs=(uint)2")));
}

/// A player whose sound card takes any number of channels. The sink has a volume element, because
/// playsink leaks the one that it would otherwise add.
class Player : public Pipeline {
 public:
  Player(const char* name, const std::string& path)
      : Pipeline(fmt::format("{} uri=file://{} video-sink=fakesink audio-sink=\"volume ! capsfilter "
                             "caps=audio/x-raw,format=S32LE ! fakesink name=speakers\"",
                             name, path)) {}

  std::vector<int> last_heard() const {
    const OwnedSample sample = last_sample(*this, "speakers");
    return sample ? numbers_heard(bytes_in(gst_sample_get_buffer(sample.get()))) : std::vector<int>();
  }
};

TEST_F(Sound, APlayerPlaysChannels1And2AtTheirLevel) {
  const TemporaryFile file(clip(0b10, 0b10));
  for (const char* const name : {"playbin", "playbin3"}) {
    Player player(name, file.path());
    ASSERT_TRUE(player.run()) << name << player.error;
    EXPECT_THAT(player.last_heard(), ElementsAre(1, 2)) << name;
    EXPECT_THAT(player.warnings, IsEmpty()) << name;
  }
}

TEST_F(Sound, APlayerCanChooseEveryPairThatIsPcm) {
  const TemporaryFile file(clip(0b10, 0b10));
  std::vector<std::vector<int>> heard;
  for (int track = 0, tracks = 1; track < tracks; ++track) {
    Player player("playbin", file.path());
    ASSERT_TRUE(player.preroll());
    g_object_get(player.get(), "n-audio", &tracks, nullptr);
    g_object_set(player.get(), "current-audio", track, nullptr);
    ASSERT_TRUE(seek(player, GST_SEEK_FLAG_FLUSH, 0));
    ASSERT_TRUE(player.run()) << player.error;
    heard.push_back(player.last_heard());
  }
  EXPECT_THAT(heard, ElementsAre(ElementsAre(1, 2), ElementsAre(5, 6), ElementsAre(7, 8), ElementsAre(1, 2)));
}

TEST_F(Sound, APlayerMutesAPairThatTurnsIntoData) {
  const TemporaryFile file(clip(0, 0b1));
  for (const char* const name : {"playbin", "playbin3"}) {
    Player player(name, file.path());
    ASSERT_TRUE(player.run()) << player.error;
    EXPECT_THAT(player.last_heard(), ElementsAre(0, 0)) << name;
  }
}

}  // namespace
}  // namespace sdi::test
