// A waveform is too long to fuzz whole, so the input is a list of edits to a good one.

#include <bit>
#include <map>

#include "sdi/electrical/eye_analyser.h"
#include "sdi/electrical/line_driver.h"
#include "sdi/electrical/line_receiver.h"
#include "sdi/electrical/sample_reader.h"
#include "sdi/j182/decoder.h"
#include "sdi/j182/generator.h"
#include "sdi/j182/measure/analyzer.h"
#include "tests/fuzz/targets.h"

namespace sdi::fuzz {
namespace {

using Volts = std::vector<float>;

/// Sets runs to any value, infinite or not a number included; scales them; or cuts them out.
Volts edited(Volts volts, std::size_t channels, Choices& choices) {
  for (int edits = 0; edits < 10 && !choices.rest().empty() && !volts.empty(); ++edits) {
    const std::size_t at = choices.below(volts.size() / channels) * channels;
    const std::size_t size =
        std::min((1 + choices.below(std::size_t{1} << choices.below(17))) * channels, volts.size() - at);
    const auto value = std::bit_cast<float>(static_cast<std::uint32_t>(choices.below(1 << 16) << 16));
    const std::size_t kind = choices.below(3);
    for (std::size_t i = at; i < at + size && kind < 2; ++i) volts[i] = kind == 0 ? value : volts[i] * value;
    if (kind == 2) volts.erase(volts.begin() + at, volts.begin() + at + size);
  }
  return volts;
}

class AnyPictures : public j182::PictureSink {
 public:
  j182::Target open_picture(const j182::System& system) override {
    return pictures_.try_emplace(&system, system.width, system.height).first->second.view();
  }
  void deliver(const j182::FrameFindings& /*frame*/) override {}

 private:
  std::map<const j182::System*, test::PlanarPicture> pictures_;
};

/// The first lines of a frame at the pixel clock, vertical sync among them.
struct ComponentLines {
  explicit ComponentLines(const j182::System& system)
      : format{j182::SampleType::f32, system.whole_clock(), 3} {
    constexpr LineRange kLines{1, 32};
    j182::Generator generator(system, j182::Levels::appendix_ii, format);
    generator.set_aspect(j182::Aspect::letterbox);
    volts.resize(3 * generator.samples_before(kLines.last + 1));
    const test::PlanarPicture picture = test::PlanarPicture::ramp(system.width, system.height);
    generator.render(picture.view(), kLines,
                     {reinterpret_cast<std::uint8_t*>(volts.data()), volts.size() * sizeof(float)});
  }

  j182::WaveFormat format;
  Volts volts;
};

void decode_component(ConstBytes input) {
  static const std::array sources{ComponentLines(*j182::find_system(720, 480, {30000, 1001})),
                                  ComponentLines(*j182::find_system(720, 576, {25})),
                                  ComponentLines(*j182::find_system(1280, 720, {60})),
                                  ComponentLines(*j182::find_system(1920, 1080, {30}))};
  Choices choices(input);
  const ComponentLines& good = sources.at(choices.below(sources.size()));
  j182::WaveFormat format = good.format;
  if (choices.below(4) == 3) format.rate = 1 + static_cast<int>(choices.below(1 << 28));
  const bool decodes = choices.below(2) == 0;
  const Volts volts = edited(good.volts, 3, choices);
  const ConstBytes samples{reinterpret_cast<const std::uint8_t*>(volts.data()), volts.size() * sizeof(float)};

  if (decodes) {
    static AnyPictures pictures;
    j182::Decoder decoder(format, pictures);
    decoder.push(samples);
    decoder.finish();
  } else {
    j182::Analyzer analyzer([](const j182::Report& report) { report.facts(); });
    j182::Tracker tracker(format, analyzer);
    tracker.push(samples);
    tracker.finish();
    analyzer.finish();
  }
}

constexpr double kCableSampleRate = 1e9;

Volts cable_volts() {
  electrical::LineDriver driver({.bit_rate = 270e6, .sample_rate = kCableSampleRate});
  const electrical::Samples samples = driver.drive(test::noise(600, 1));
  return {samples.begin(), samples.end()};
}

void receive_cable(ConstBytes input) {
  static const Volts good = cable_volts();
  Choices choices(input);
  const double rate =
      choices.below(4) == 3 ? 1e6 * static_cast<double>(1 + choices.below(60000)) : kCableSampleRate;
  const bool receives = choices.below(2) == 0;
  const Volts input_volts = edited(good, 1, choices);
  electrical::SampleReader reader("F32LE", 1);
  const electrical::Samples volts = reader.read(
      {reinterpret_cast<const std::uint8_t*>(input_volts.data()), input_volts.size() * sizeof(float)});
  if (receives) {
    electrical::LineReceiver receiver(rate);
    receiver.receive(volts);
    receiver.finish();
  } else {
    electrical::EyeAnalyser eye({.sample_rate = rate});
    eye.analyse(volts);
    eye.finish();
    if (eye.has_clock()) eye.measurements();
  }
}

Seeds component_seeds() {
  Seeds seeds{test::noise(80, 1), test::noise(80, 2)};
  for (std::uint8_t source = 0; source < 4; ++source)
    seeds.insert(seeds.end(), {{source, 0, 0}, {source, 0, 1}});
  return seeds;
}

Seeds cable_seeds() { return {{0, 0}, {0, 1}, test::noise(80, 1), test::noise(80, 2)}; }

}  // namespace

std::vector<Target> waveform_targets() {
  return {{"j182", decode_component, component_seeds}, {"cable", receive_cable, cable_seeds}};
}

}  // namespace sdi::fuzz
