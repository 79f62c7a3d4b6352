// Drives retimer.v with three frames of 720p50 and their sound, and checks what comes out. With the number of
// a line as its argument, it upsets one bit of that line in the second frame.
//
//   verilator --cc --exe --build -j 0 retimer.v bench.cpp -CFLAGS "-std=c++20 $(pkg-config --cflags gst-sdi-core)"
//       -LDFLAGS "$(pkg-config --libs gst-sdi-core)"
//   obj_dir/Vretimer 100

#include <Vretimer.h>
#include <sdi/analysis/analyzer.h>
#include <sdi/codec/embedder.h>
#include <sdi/codec/encoder.h>
#include <sdi/codec/extractor.h>

#include <iostream>
#include <numeric>
#include <vector>

namespace {

using Words = std::vector<std::uint16_t>;
using Samples = std::vector<std::int32_t>;

constexpr int kFrames = 3;

/// The packing u16le is an array of 16-bit words on a little-endian machine.
std::span<std::uint8_t> bytes_of(std::span<std::uint16_t> words) {
  return {reinterpret_cast<std::uint8_t*>(words.data()), words.size_bytes()};
}

/// Grey pictures with two channels of a rising count, which is left in `sound`.
Words make_stimulus(const sdi::Format& format, Samples& sound) {
  const sdi::PictureFormat shape{sdi::PixelFormat::uyvy, 1280, 720};
  const std::ptrdiff_t stride = std::ptrdiff_t{2} * shape.width;
  const std::vector<std::uint8_t> grey(stride * shape.height, 0x80);
  const sdi::Cadence cadence(format.frame_rate());
  sound.resize(2 * cadence.first_sample(kFrames));
  std::iota(sound.begin(), sound.end(), 0);
  for (std::int32_t& sample : sound) sample <<= 8;

  sdi::Encoder encoder(format);
  sdi::Embedder embedder(format);
  Words words(kFrames * format.frame_words());
  for (int number = 0; number < kFrames; ++number) {
    const auto frame = bytes_of(words).subspan(number * format.frame_bytes(), format.frame_bytes());
    const auto samples = std::span(sound).subspan(2 * cadence.first_sample(number),
                                                  std::size_t{2} * cadence.samples_in(number));
    const sdi::AudioFrame audio{{.channels = 2}, number, samples};
    encoder.encode({.picture = {shape, {grey.data()}, {stride}}}, frame);
    embedder.embed(frame, &audio);
  }
  return words;
}

Words simulate(const Words& input, std::optional<std::size_t> upset_at) {
  constexpr std::size_t kWordsToDrain = 100;
  Vretimer design;
  Words output;
  for (std::size_t at = 0; at < input.size() + kWordsToDrain; at += 2) {
    design.in_valid = at < input.size();
    design.in_c = design.in_valid ? input[at] : 0;
    design.in_y = design.in_valid ? input[at + 1] : 0;
    design.upset = at == upset_at;
    for (const int level : {0, 1}) {
      design.clk = level;
      design.eval();
    }
    if (design.out_valid) output.insert(output.end(), {design.out_c, design.out_y});
  }
  return output;
}

Samples sound_in(const sdi::Format& format, Words& words) {
  sdi::Extractor extractor(format);
  Samples sound;
  Samples samples;
  for (auto rest = bytes_of(words); rest.size() >= format.frame_bytes();
       rest = rest.subspan(format.frame_bytes())) {
    const sdi::ReceivedAudio audio = extractor.extract(rest.first(format.frame_bytes())).audio;
    sdi::interleave(audio, std::array{1, 2}, audio.size(), samples);
    sound.insert(sound.end(), samples.begin(), samples.end());
  }
  return sound;
}

}  // namespace

int main(int argc, char** argv) try {
  const sdi::Format format = sdi::Format::of(sdi::find_mode("720p50").value());
  std::optional<std::size_t> upset_at;
  // A hundred words before the line's end, which is in its picture.
  if (argc > 1) upset_at = format.frame_words() + std::stoul(argv[1]) * format.line_words() - 100;

  Samples sound;
  Words output = simulate(make_stimulus(format, sound), upset_at);

  sdi::Analyzer analyzer;
  analyzer.push_words(output);
  analyzer.finish();
  for (const sdi::StreamFault& found : analyzer.faults())
    std::cout << "frame " << found.frame << ", " << describe(found.fault) << '\n';
  const bool is_clean = analyzer.verdict().outcome == sdi::StreamVerdict::Outcome::clean;
  const bool has_sound = sound_in(format, output) == sound;
  std::cout << analyzer.frames() << " frames, " << (is_clean ? "clean" : "not clean") << "; the sound is "
            << (has_sound ? "exact" : "wrong") << '\n';
  return is_clean && has_sound ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
