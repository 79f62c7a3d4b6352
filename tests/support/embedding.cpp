#include "tests/support/embedding.h"

#include "sdi/words/frame_lines.h"
#include "sdi/words/framer.h"
#include "sdi/words/line_checker.h"

namespace sdi::test {

PcmSamples pattern_samples(std::int64_t first, std::size_t count, int channels, int depth) {
  PcmSamples samples(count * channels);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto mixed = static_cast<std::uint32_t>((first * channels + i + 1) * 2654435761U);
    samples[i] = static_cast<std::int32_t>(mixed >> (32 - depth) << (32 - depth));
  }
  return samples;
}

PcmSamples interleaved(const ReceivedAudio& audio) {
  PcmSamples samples;
  for (std::size_t i = 0; i < audio.size(); ++i) {
    for (const ReceivedAudio::Group& group : audio.groups)
      samples.insert(samples.end(), group.samples[i].begin(), group.samples[i].end());
  }
  return samples;
}

ByteVector blank_frame(const Format& format, bool has_edh) {
  ByteVector frame(format.frame_bytes());
  const Blanking blanking(format);
  Framer framer(format);
  EdhWriter edh(format);
  // The second frame's EDH is that of a steady stream.
  for (int i = 0; i < (has_edh ? 2 : 1); ++i) {
    framer.write_frame(frame, [&](const Line& line) {
      for (int link = 0; link < line.links; ++link) blanking.fill_active(line, link);
      if (has_edh) edh.write(line);
    });
  }
  return frame;
}

Faults check_frames(const Format& format, ConstBytes frames) {
  FrameLines lines(format);
  LineChecker checker(format);
  EdhChecker edh(format);
  Faults faults;
  for (; !frames.empty(); frames = frames.subspan(format.frame_bytes())) {
    lines.for_each_line(frames.first(format.frame_bytes()), [&](const ConstLine& line) {
      checker.check(line, faults);
      edh.check(line, faults);
    });
  }
  return faults;
}

PlacedPackets packets_in(const Format& format, ConstBytes frame) {
  return Extractor(format).extract(frame).packets;
}

}  // namespace sdi::test
