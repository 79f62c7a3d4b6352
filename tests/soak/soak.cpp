// soak FRAMES: sends that many frames with sound through a faulty wire. It fails if memory grows, if a frame
// or a sample goes missing, or if the sound drifts from the picture.

#include <fmt/core.h>
#include <sys/resource.h>

#include <cmath>
#include <cstdio>

#include "tests/support/pipeline.h"

namespace sdi::test {
namespace {

constexpr int kRate = 48000;
/// Samples in five frames of 525i.
constexpr int kCycle = 8008;

struct Tally {
  std::int64_t frames = 0;
  std::int64_t damaged = 0;
  std::int64_t samples = 0;
  std::int64_t samples_out_of_place = 0;
  double worst_drift = 0;  ///< In samples, of any timestamp from its count.
  long early_kib = 0;
  std::int64_t total_frames = 0;
};

long peak_kib() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

double samples_at(const GstBuffer* buffer) {
  return static_cast<double>(GST_BUFFER_PTS(buffer)) * kRate / GST_SECOND;
}

/// Each sample holds its own number, so that any slip shows.
void number_samples(GstElement* /*identity*/, GstBuffer* buffer, std::int64_t* next) {
  const gst::MappedBuffer mapped(buffer, GST_MAP_READ);
  for (auto& sample :
       std::span(reinterpret_cast<std::int16_t*>(mapped.bytes().data()), mapped.bytes().size() / 2)) {
    sample = static_cast<std::int16_t>(1 + (*next)++ / 2 % 30000);
  }
}

void take_frame(GstElement* /*sink*/, GstBuffer* buffer, GstPad* /*pad*/, Tally* tally) {
  const double drift = std::abs(samples_at(buffer) - static_cast<double>(tally->frames++) * kCycle / 5);
  tally->worst_drift = std::max(tally->worst_drift, drift);
  if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) ++tally->damaged;
  if (tally->frames == tally->total_frames / 4) tally->early_kib = peak_kib();
}

void take_sound(GstElement* /*sink*/, GstBuffer* buffer, GstPad* /*pad*/, Tally* tally) {
  tally->worst_drift =
      std::max(tally->worst_drift, std::abs(samples_at(buffer) - static_cast<double>(tally->samples)));
  const gst::MappedBuffer mapped(buffer, GST_MAP_READ);
  // The first channel of four, in 32 bits.
  const std::span samples(reinterpret_cast<const std::int32_t*>(mapped.bytes().data()),
                          mapped.bytes().size() / 4);
  for (std::size_t i = 0; i < samples.size(); i += 4) {
    if (samples[i] >> 16 != 1 + tally->samples++ % 30000) ++tally->samples_out_of_place;
  }
}

bool soak(int frames) {
  Pipeline pipeline(fmt::format(
      "videotestsrc num-buffers=1 ! video/x-raw,format=v210,width=720,height=486,framerate=30000/1001 ! "
      "imagefreeze num-buffers={} ! bt656enc ! m.video "
      "audiotestsrc wave=silence num-buffers={} samplesperbuffer={} ! "
      "audio/x-raw,format=S16LE,channels=2,rate=48000 ! identity name=numbers ! m.audio "
      "sdimux name=m ! sdiscramble ! sdiimpair bit-error-rate=1e-8 fault=lost-bits interval=50 ! "
      "sdidescramble ! sdidemux name=d "
      "d.video ! bt656dec ! fakesink name=pictures signal-handoffs=true d.audio ! audio/x-raw,format=S32LE ! "
      "fakesink name=sound signal-handoffs=true",
      frames, frames / 5, kCycle));
  std::int64_t next_sample = 0;
  Tally pictures{.total_frames = frames};
  Tally sound;
  g_signal_connect(pipeline.element("numbers"), "handoff", G_CALLBACK(number_samples), &next_sample);
  g_signal_connect(pipeline.element("pictures"), "handoff", G_CALLBACK(take_frame), &pictures);
  g_signal_connect(pipeline.element("sound"), "handoff", G_CALLBACK(take_sound), &sound);
  if (!pipeline.run(GST_CLOCK_TIME_NONE)) throw Error(pipeline.error);

  const std::int64_t sent = next_sample / 2;
  const double drift = std::max(pictures.worst_drift, sound.worst_drift);
  fmt::print(
      "{} frames, {} damaged; {} of {} samples, {} wrong; worst drift {:.2f} samples; peak memory {} KiB "
      "after a quarter, {} KiB at the end\n",
      pictures.frames, pictures.damaged, sound.samples, sent, sound.samples_out_of_place, drift,
      pictures.early_kib, peak_kib());
  // The last few samples would travel in the frame after the last. A damaged line costs the samples on it.
  constexpr long kSlackKib = 8192;
  return pictures.frames == frames && pictures.damaged > 0 && std::abs(sound.samples - sent) < 10 &&
         drift < 10 && sound.samples_out_of_place <= 10 * pictures.damaged &&
         peak_kib() < pictures.early_kib + kSlackKib;
}

}  // namespace
}  // namespace sdi::test

int main(int argc, char** argv) try {
  return sdi::test::soak(argc == 2 ? std::stoi(argv[1]) : 100'000) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
