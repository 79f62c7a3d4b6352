// Measurements of the serial waveform, against the limits of the ITU and of SMPTE.

#include <gmock/gmock.h>

#include <map>
#include <numbers>

#include "sdi/electrical/eye_analyser.h"
#include "tests/support/waveforms.h"

namespace sdi::test::eye {
namespace {

using namespace electrical;
using testing::ElementsAre;
using testing::IsEmpty;
using Results = std::map<std::string, Measurement>;

constexpr double kSd = 270e6;
constexpr double kHd = 1.485e9;

Results results_of(EyeAnalyser& analyser) {
  analyser.finish();
  if (!analyser.has_clock()) throw Error(analyser.diagnosis());
  Results results;
  for (const Measurement& measurement : analyser.measurements()) results[measurement.name] = measurement;
  return results;
}

Results measure(DriverSettings driver, const CableSettings& cable = {}, EyeOptions options = {},
                ConstBytes bits = {}) {
  if (driver.sample_rate == 0) driver.sample_rate = 7.4 * driver.bit_rate;
  options.sample_rate = driver.sample_rate;
  EyeAnalyser analyser(options);
  transmit(bits.empty() ? noise(10'000, 2) : ByteVector(bits.begin(), bits.end()), driver, cable,
           [&](Samples volts) { analyser.analyse(volts); });
  return results_of(analyser);
}

std::vector<std::string> failures(const Results& results) {
  std::vector<std::string> names;
  for (const auto& [name, measurement] : results) {
    if (measurement.verdict() == Verdict::fail) names.push_back(name);
  }
  return names;
}

TEST(Eye, GivesBackTheDriversSettings) {
  for (const double bit_rate : {kSd, kHd}) {
    for (const double samples_per_bit : {4.0, 8.0, 13.47, 40.0}) {
      SCOPED_TRACE(testing::Message() << bit_rate << " " << samples_per_bit);
      const double ps = 1e12 / bit_rate;
      const Results results = measure({.bit_rate = bit_rate,
                                       .sample_rate = samples_per_bit * bit_rate,
                                       .amplitude = 0.75,
                                       .offset = -0.2,
                                       .rise_time = 0.27 / bit_rate,
                                       .fall_time = 0.38 / bit_rate,
                                       .jitter = 0.15});
      EXPECT_NEAR(results.at("bit-rate").value.value(), bit_rate / 1e6, 0.01);
      EXPECT_NEAR(results.at("amplitude").value.value(), 750, 5);
      EXPECT_NEAR(results.at("offset").value.value(), -200, 2);
      EXPECT_NEAR(results.at("rise-time").value.value() / ps, 0.27, 0.27 * 0.03);
      EXPECT_NEAR(results.at("fall-time").value.value() / ps, 0.38, 0.38 * 0.03);
      EXPECT_NEAR(results.at("alignment-jitter").value.value(), 0.15, 0.02);
      EXPECT_NEAR(results.at("overshoot").value.value(), 0, 0.5);
      EXPECT_THAT(failures(results), IsEmpty());
    }
  }
  const Results results = measure({.bit_rate = kHd, .overshoot = 8, .random_jitter = 0.02});
  EXPECT_NEAR(results.at("overshoot").value.value(), 8, 0.24);
  EXPECT_NEAR(results.at("rise-time").value.value(), 202, 6);
  EXPECT_NEAR(results.at("rms-jitter").value.value(), 0.02, 0.002);
}

TEST(Eye, MeasuresStraightEdgesToo) {
  // 270 Mb/s at 20 samples a bit, with ramps of 10 samples: 6 samples from 20% to 80%.
  Volts volts;
  float level = 0;
  for (const std::uint8_t byte : noise(8000, 6)) {
    for (int i = 0; i < 20; ++i)
      volts.push_back(level = std::clamp(level + (byte < 128 ? -0.08F : 0.08F), -0.4F, 0.4F));
  }
  EyeAnalyser analyser({.sample_rate = 5.4e9});
  analyser.analyse(volts);
  EXPECT_NEAR(results_of(analyser).at("rise-time").value.value(), 6 / 5.4e-3, 10);
}

TEST(Eye, FailsEachLimitThatIsBrokenAndNoOther) {
  for (const double rate : {kSd, kHd}) {
    EXPECT_THAT(failures(measure({.bit_rate = rate})), IsEmpty());
    EXPECT_THAT(failures(measure({.bit_rate = rate, .amplitude = 0.72, .offset = 0.5, .jitter = 0.19})),
                IsEmpty());
    EXPECT_THAT(failures(measure({.bit_rate = rate, .amplitude = 0.71})), ElementsAre("amplitude"));
    EXPECT_THAT(failures(measure({.bit_rate = rate, .amplitude = 0.89})), ElementsAre("amplitude"));
    EXPECT_THAT(failures(measure({.bit_rate = rate, .offset = -0.52})), ElementsAre("offset"));
  }
  const auto edges = [](double rate, double rise, double fall) {
    return failures(measure({.bit_rate = rate, .rise_time = rise * 1e-12, .fall_time = fall * 1e-12}));
  };
  EXPECT_THAT(edges(kSd, 700, 1000), ElementsAre("rise-time"));
  EXPECT_THAT(edges(kSd, 1300, 1560), ElementsAre("fall-time"));
  EXPECT_THAT(edges(kSd, 800, 1400), ElementsAre("rise-fall-difference"));
  EXPECT_THAT(edges(kHd, 285, 250), ElementsAre("rise-time"));
  EXPECT_THAT(edges(kHd, 140, 260), ElementsAre("rise-fall-difference"));
  EXPECT_THAT(failures(measure({.bit_rate = kHd, .overshoot = 12})), ElementsAre("overshoot"));
  EXPECT_THAT(failures(measure({.bit_rate = kHd * 1.0002})), ElementsAre("bit-rate"));
  EXPECT_THAT(failures(measure({.bit_rate = kHd, .jitter = 0.25})), ElementsAre("alignment-jitter"));
  EXPECT_THAT(failures(measure({.bit_rate = kSd, .jitter = 0.3, .jitter_frequency = 20e3})),
              ElementsAre("timing-jitter"));
  EXPECT_THAT(failures(measure({.bit_rate = kHd, .jitter = 0.17}, {}, {.medium = Medium::optical})),
              ElementsAre("alignment-jitter", "timing-jitter"));
}

TEST(Eye, MeasuresDroopOnPathologicalLines) {
  // One line moves the signal by 0.9 × 400 mV × (1 - exp(-17.24 us / time constant)).
  const auto droop = [&](double time, std::size_t bytes_around = 60'000) {
    const ByteVector bits =
        joined({noise(bytes_around, 1), ConstBytes(stress_bits(true, 5)).last(4125), noise(bytes_around, 2)});
    return measure({.bit_rate = kHd, .sample_rate = 5e9}, {.coupling_time = time}, {}, bits).at("droop");
  };
  EXPECT_NEAR(droop(50e-6).value.value(), 105, 4);
  EXPECT_NEAR(droop(50e-6, 4000).value.value(), 105, 4) << "a capture of three lines";
  EXPECT_EQ(droop(50e-6).verdict(), Verdict::fail);
  EXPECT_EQ(droop(350e-6).verdict(), Verdict::pass);
}

TEST(Eye, GivesNoVerdictOnWhatItCannotShowOrHasNoLimitFor) {
  const Results brief = measure({.bit_rate = kHd}, {}, {}, noise(1000, 1));
  for (const char* const name : {"bit-rate", "droop", "timing-jitter", "alignment-jitter"})
    EXPECT_EQ(brief.at(name).verdict(), Verdict::not_measurable) << name;
  EXPECT_EQ(measure({.bit_rate = kHd, .sample_rate = 5e9}, {}, {}, noise(80'000, 1)).at("bit-rate").verdict(),
            Verdict::pass);
  EXPECT_THAT([] { measure({.bit_rate = kSd}, {}, {}, noise(20, 1)); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("it takes some thousand bits")));
  EXPECT_EQ(measure({.bit_rate = kHd, .sample_rate = 5e9, .rise_time = 50e-12}).at("rise-time").verdict(),
            Verdict::not_measurable);
  EXPECT_EQ(measure({.bit_rate = 540e6, .amplitude = 0.5}).at("amplitude").verdict(), Verdict::no_limit);
  EXPECT_THAT([] { measure({.bit_rate = kSd}, {.loss = 40}); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("The eye is closed")));
}

TEST(Eye, Bt799sAlignmentFilterStartsAt1kHz) {
  const DriverSettings driver{.bit_rate = kSd, .sample_rate = 1e9, .jitter = 0.3, .jitter_frequency = 10e3};
  const ByteVector bits = noise(90'000, 1);
  EXPECT_NEAR(measure(driver, {}, {}, bits).at("alignment-jitter").value.value(), 0.03, 0.02);
  EXPECT_NEAR(
      measure(driver, {}, {.sd_filter = SdJitterFilter::bt799}, bits).at("alignment-jitter").value.value(),
      0.3, 0.02);
}

TEST(JitterMeter, TimingJitterPassesAFirstOrderFilterAt10Hz) {
  for (const double frequency : {30.0, 1e3, 100e3}) {
    JitterMeter meter(kSd, kAlignmentJitterCorner);
    for (std::int64_t bit = 100; bit < 30'000'000; bit += 100) {
      const auto place = static_cast<double>(bit);
      meter.add_edge(bit, place * 1.00002 + 0.4 * std::sin(2 * std::numbers::pi * frequency * place / kSd));
    }
    ASSERT_TRUE(meter.has_timing_period());
    EXPECT_NEAR(meter.timing_jitter(), 0.8 * frequency / std::hypot(frequency, 10),
                frequency < 100 ? 0.06 : 0.02)
        << frequency;
  }
}

/// An edge that rises from 0 to 1, against time in units of the time from 20% to 80%.
using Shape = double (*)(double);

double rc(double t) { return t > 0 ? -std::expm1(-t * std::log(4.0)) : 0; }
double two_poles(double t) { return t > 0 ? 1 - (1 + 2.16992 * t) * std::exp(-2.16992 * t) : 0; }
double ramp(double t) { return std::clamp(0.6 * t, 0.0, 1.0); }
double gaussian(double t) { return std::erfc(-t * 1.68324 / std::numbers::sqrt2) / 2; }

/// Random bits with edges of any shape, made without the library's LineDriver.
struct Source {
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

  Results measure(Authority authority = Authority::itu) const {
    EyeAnalyser analyser({.sample_rate = sample_rate, .authority = authority});
    analyser.analyse(make());
    return results_of(analyser);
  }

  std::vector<std::string> failures(Authority authority = Authority::itu) const {
    return eye::failures(measure(authority));
  }
};

TEST(EyeLimits, Cover3G6GAnd12G) {
  for (const auto& [rate, slowest] : {std::pair{2.97e9, 135.0}, {5.94e9 / 1.001, 80}, {11.88e9, 45}}) {
    SCOPED_TRACE(rate);
    EXPECT_THAT((Source{rate, 0.95 * slowest}.failures()), IsEmpty());
    EXPECT_THAT((Source{rate, 1.05 * slowest}.failures()), ElementsAre("fall-time", "rise-time"));
    EXPECT_THAT((Source{.bit_rate = rate, .picoseconds = slowest / 2, .volts = 0.4}.failures()),
                ElementsAre("amplitude"));
    EXPECT_THAT((Source{rate * 1.002, slowest / 2}.failures()), ElementsAre("bit-rate"));
  }
}

TEST(EyeLimits, St259AllowsFasterEdgesAndLimitsOvershoot) {
  EXPECT_THAT((Source{270e6, 550}.failures()), ElementsAre("fall-time", "rise-time"));
  EXPECT_THAT((Source{270e6, 550}.failures(Authority::smpte)), IsEmpty());
  EXPECT_THAT((Source{270e6, 360, 10e9}.failures(Authority::smpte)), ElementsAre("fall-time", "rise-time"));
  const Source ringing{270e6, 900, 5e9,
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
        const Measurement rise = Source{1.485e9, picoseconds, sample_rate, shape}.measure().at("rise-time");
        // The slower rates may be too slow to give a value.
        if (!rise.value && sample_rate < 10e9) continue;
        EXPECT_NEAR(rise.value.value_or(0), picoseconds, rise.uncertainty)
            << "shape " << index << " at " << sample_rate;
      }
    }
    ++index;
  }
  EXPECT_THAT((Source{1.485e9, 300, 10e9, rc, 0.8, 30'000}.failures()),
              ElementsAre("fall-time", "rise-time"));
}

}  // namespace
}  // namespace sdi::test::eye
