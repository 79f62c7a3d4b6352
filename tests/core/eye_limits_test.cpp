// The eye of signals that the tests make themselves: SMPTE's limits, and edges that are not Gaussian.

#include <gmock/gmock.h>

#include <map>
#include <numbers>

#include "sdi/electrical/eye_analyser.h"
#include "sdi/electrical/line_receiver.h"
#include "tests/support/waveforms.h"

namespace sdi::test::eye_limits {
namespace {

using namespace electrical;
using testing::ElementsAre;
using testing::IsEmpty;

/// From 0 to 1, against time in units of the time from 20% to 80%.
using Shape = double (*)(double);

double rc(double t) { return t > 0 ? -std::expm1(-t * std::log(4.0)) : 0; }
double two_poles(double t) { return t > 0 ? 1 - (1 + 2.16992 * t) * std::exp(-2.16992 * t) : 0; }
double ramp(double t) { return std::clamp(0.6 * t, 0.0, 1.0); }
double gaussian(double t) { return std::erfc(-t * 1.68324 / std::numbers::sqrt2) / 2; }

struct Line {
  double bit_rate = 0;
  double picoseconds = 0;
  double sample_rate = 9.371 * bit_rate;
  Shape shape = gaussian;
  double volts = 0.8;
  std::size_t bits = 6000;

  Volts make() const {
    const ByteVector data = noise(bits, 3);
    Volts samples(static_cast<std::size_t>(static_cast<double>(bits - 8) * sample_rate / bit_rate));
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double time = 6 + (static_cast<double>(i) + 0.3) * bit_rate / sample_rate;
      const auto now = static_cast<std::size_t>(time);
      double level = data[now - 6] / 128;  // NOLINT(bugprone-integer-division): the top bit
      for (std::size_t bit = now - 5; bit <= now + 1; ++bit) {
        if (const int step = data[bit] / 128 - data[bit - 1] / 128; step != 0)
          level += step * shape((time - static_cast<double>(bit)) / bit_rate / picoseconds * 1e12);
      }
      samples[i] = static_cast<float>(volts * (level - 0.5));
    }
    return samples;
  }

  std::map<std::string, Measurement> measure(Authority authority = Authority::itu) const {
    EyeAnalyser analyser({.sample_rate = sample_rate, .authority = authority});
    analyser.analyse(make());
    analyser.finish();
    if (!analyser.has_clock()) throw Error(analyser.diagnosis());
    std::map<std::string, Measurement> results;
    for (const Measurement& measurement : analyser.measurements()) results[measurement.name] = measurement;
    return results;
  }

  std::vector<std::string> failures(Authority authority = Authority::itu) const {
    std::vector<std::string> names;
    for (const auto& [name, measurement] : measure(authority)) {
      if (measurement.verdict() == Verdict::fail) names.push_back(name);
    }
    return names;
  }
};

TEST(EyeLimits, Cover3G6GAnd12G) {
  for (const auto& [rate, slowest] : {std::pair{2.97e9, 135.0}, {5.94e9 / 1.001, 80}, {11.88e9, 45}}) {
    SCOPED_TRACE(rate);
    EXPECT_THAT((Line{rate, 0.95 * slowest}.failures()), IsEmpty());
    EXPECT_THAT((Line{rate, 1.05 * slowest}.failures()), ElementsAre("fall-time", "rise-time"));
    EXPECT_THAT((Line{.bit_rate = rate, .picoseconds = slowest / 2, .volts = 0.4}.failures()),
                ElementsAre("amplitude"));
    EXPECT_THAT((Line{rate * 1.002, slowest / 2}.failures()), ElementsAre("bit-rate"));
  }
}

TEST(EyeLimits, St259AllowsFasterEdgesAndLimitsOvershoot) {
  EXPECT_THAT((Line{270e6, 550}.failures()), ElementsAre("fall-time", "rise-time"));
  EXPECT_THAT((Line{270e6, 550}.failures(Authority::smpte)), IsEmpty());
  EXPECT_THAT((Line{270e6, 360, 10e9}.failures(Authority::smpte)), ElementsAre("fall-time", "rise-time"));
  const Line ringing{270e6, 900, 5e9,
                     [](double t) { return gaussian(t) + 0.15 * std::exp(-4 * (t - 2) * (t - 2)); }};
  EXPECT_THAT(ringing.failures(), IsEmpty());
  EXPECT_THAT(ringing.failures(Authority::smpte), ElementsAre("overshoot"));
}

TEST(EyeLimits, TheUncertaintyOfAnEdgeCoversTheTruthForAnyShape) {
  int index = 0;
  for (const Shape shape : {rc, two_poles, ramp, gaussian}) {
    // Some rates are multiples of the bit rate, so that every edge is sampled alike.
    for (const double sample_rate : {5e9, 5.94e9, 10e9, 11.88e9, 25e9}) {
      for (const double picoseconds : {200.0, 285.0}) {
        const Measurement rise = Line{1.485e9, picoseconds, sample_rate, shape}.measure()["rise-time"];
        EXPECT_NEAR(rise.value.value_or(picoseconds), picoseconds, rise.uncertainty)
            << "shape " << index << " at " << sample_rate;
      }
    }
    ++index;
  }
  EXPECT_THAT((Line{1.485e9, 300, 10e9, rc, 0.8, 30'000}.failures()), ElementsAre("fall-time", "rise-time"));
}

TEST(EyeLimits, TheDriverAndReceiverWorkUpTo12G) {
  for (const double rate : {2.97e9, 5.94e9, 11.88e9 / 1.001}) {
    const ByteVector sent = stress_bits(true, 8);
    const DriverSettings driver{
        .bit_rate = rate, .sample_rate = 40e9, .jitter = 0.3, .jitter_frequency = 1e6};
    LineReceiver receiver(driver.sample_rate);
    ByteVector bits;
    const auto keep = [&](ConstBytes more) { bits.insert(bits.end(), more.begin(), more.end()); };
    transmit(sent, driver, {.loss = 25, .frequency = rate / 2},
             [&](Samples volts) { keep(receiver.receive(volts)); });
    keep(receiver.finish());
    EXPECT_EQ(bit_errors(sent, bits, 2), 0U) << rate;
    EXPECT_NEAR(receiver.status().bit_rate / rate, 1, 1e-4);
  }
}

}  // namespace
}  // namespace sdi::test::eye_limits
