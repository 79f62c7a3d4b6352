// The line driver, the cable and the line receiver.

#include <gmock/gmock.h>

#include <complex>
#include <numbers>

#include "sdi/electrical/line_receiver.h"
#include "sdi/electrical/sample_reader.h"
#include "tests/support/reference_data.h"
#include "tests/support/waveforms.h"

namespace sdi::test::serial_line {
namespace {

using namespace electrical;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr DriverSettings kSd{.bit_rate = 270e6, .sample_rate = 1e9};
constexpr DriverSettings kHd{.bit_rate = 1.485e9, .sample_rate = 5e9};

struct Collector {
  explicit Collector(double sample_rate) : receiver(sample_rate) {}
  void operator()(Samples volts) { keep(receiver.receive(volts)); }
  void keep(ConstBytes more) { bits.insert(bits.end(), more.begin(), more.end()); }
  const ByteVector& finish() {
    keep(receiver.finish());
    return bits;
  }

  LineReceiver receiver;
  ByteVector bits;
};

/// The Fourier transform at `cycles` a sample.
std::complex<double> spectrum_at(Samples samples, double cycles) {
  const std::complex<double> step = std::polar(1.0, -2 * std::numbers::pi * cycles);
  std::complex<double> phasor = 1;
  std::complex<double> sum;
  for (const double sample : samples) {
    sum += sample * phasor;
    phasor *= step;
  }
  return sum;
}

TEST(FirKernel, MatchesItsScalarTwin) {
  Volts input;
  for (const std::uint8_t byte : noise(500, 1)) input.push_back(static_cast<float>(byte) - 128);
  for (const Isa isa : supported_isas()) {
    for (const std::size_t size : {0, 1, 15, 16, 17, 127, 128, 301}) {
      // Sums of small whole numbers are exact in any order.
      const Samples taps = Samples(input).last(1 + size % 37);
      Volts expected(size);
      Volts actual(size);
      FirKernels::scalar().correlate(&input[1], taps, expected);
      kernels_for<FirKernels>(isa).correlate(&input[1], taps, actual);
      EXPECT_EQ(actual, expected) << name_of(isa);
    }
  }
}

TEST(LineDriver, PutsLevelsAndEdgesWhereItIsTold) {
  const Volts volts = volts_of(ByteVector{0xF0, 0x00}, {.bit_rate = 100e6,
                                                        .sample_rate = 10e9,
                                                        .amplitude = 1,
                                                        .offset = 0.5,
                                                        .rise_time = 1e-9,
                                                        .fall_time = 2e-9});
  ASSERT_EQ(volts.size(), 1600U);
  const std::vector<std::pair<int, double>> points{{0, 0},     {395, 0.2}, {400, 0.5}, {405, 0.8}, {600, 1},
                                                   {790, 0.8}, {800, 0.5}, {810, 0.2}, {1599, 0}};
  for (const auto& [sample, level] : points) EXPECT_NEAR(volts[sample], level, 1e-3) << sample;
  EXPECT_THAT([] { LineDriver({.bit_rate = 270e6, .sample_rate = 800e6}); },
              ThrowsMessage<Error>(HasSubstr("2.96 samples a bit")));
}

TEST(Cable, LossInDecibelsGrowsWithTheRootOfFrequency) {
  for (const auto& [rate, loss] : {std::pair{810e6, 40.0}, {2.16e9, 40.0}, {20e9, 40.0}, {1e9, 3.0}}) {
    Volts impulse(400'000);
    impulse[10] = 1;
    Cable cable({.sample_rate = rate, .loss = loss, .frequency = 270e6});
    const Samples response = cable.carry(impulse);
    EXPECT_NEAR(std::abs(spectrum_at(response.first(10), 0)), 0, 1e-12) << "It is causal.";
    for (const double frequency : {1e6, 5e6, 27e6, 135e6, 270e6, 400e6}) {
      const double measured = -20 * std::log10(std::abs(spectrum_at(response, frequency / rate)));
      EXPECT_NEAR(measured, loss * std::sqrt(frequency / 270e6), 0.1) << rate << " " << frequency;
    }
  }
}

TEST(Cable, CouplesAndAddsWhatItIsTold) {
  const Volts steady(100'000, 1);
  const auto through = [&](CableSettings settings) {
    settings.sample_rate = 1e9;
    Cable cable(settings);
    const Samples volts = cable.carry(steady);
    return Volts(volts.begin(), volts.end());
  };
  EXPECT_NEAR(through({.coupling_time = 1e-6})[1000], 1 / std::numbers::e, 1e-3);
  EXPECT_NEAR(through({.dc = 2, .interference = 0.1, .interference_frequency = 1e6})[250], 3.05, 1e-5);
  double squares = 0;
  for (const float volts : through({.noise = 0.01, .dc = -1})) squares += volts * volts;
  EXPECT_NEAR(std::sqrt(squares / 100'000), 0.01, 2e-4);
}

struct Case {
  const char* name;
  bool is_hd;
  CableSettings cable;
  double amplitude = 0.72;
  double jitter = 0;
  double jitter_frequency = 0;
};

class RequiredTolerance : public testing::TestWithParam<Case> {};

TEST_P(RequiredTolerance, GivesNoErrorsOnRandomDataOrTheCheckfield) {
  const Case& required = GetParam();
  DriverSettings driver = required.is_hd ? kHd : kSd;
  driver.amplitude = required.amplitude;
  driver.jitter = required.jitter;
  driver.jitter_frequency = required.jitter_frequency;
  const ByteVector sent = stress_bits(required.is_hd, 200);
  Collector far_end(driver.sample_rate);
  transmit(sent, driver, required.cable, std::ref(far_end));
  // The last bits are still in a long cable when the samples end.
  EXPECT_EQ(bit_errors(sent, far_end.finish(), required.cable.loss > 0 ? 1 : 0), 0U);
  const LineStatus status = far_end.receiver.status();
  EXPECT_EQ(status.losses, 0U);
  EXPECT_NEAR(status.bit_rate / driver.bit_rate, 1, 1e-6);
  // Lifting the highs also weakens slow interference, so with that the best equaliser is a longer cable's.
  EXPECT_NEAR(status.cable_loss, required.cable.loss, required.cable.interference > 0 ? 6 : 3);
}

// BT.656 Part 3 §6.1.5, §6.2.2 and §6.2.3; BT.1120 Tables 26 to 28.
INSTANTIATE_TEST_SUITE_P(
    LineReceiver, RequiredTolerance,
    testing::Values(
        Case{"SdHighOnDc", false, {.dc = 2.5}, 0.88},
        Case{"SdHum", false, {.dc = -2.5, .interference = 2.5, .interference_frequency = 1e3}},
        Case{"Sd5MHz", false, {.interference = 0.1, .interference_frequency = 5e6}},
        Case{"Sd135MHzFastJitter",
             false,
             {.interference = 0.04, .interference_frequency = 135.1e6},
             0.72,
             0.2,
             27e6},
        Case{"Sd17dB", false, {.loss = 17}},
        Case{"Sd40dBCoupledJitter", false, {.loss = 40, .coupling_time = 10e-6}, 0.72, 0.2, 1e6},
        Case{"HdHighOnDcSlowJitter", true, {.dc = -2.5}, 0.88, 1, 100e3},
        Case{"HdHum", true, {.dc = 2.5, .interference = 2.5, .interference_frequency = 5e3}},
        Case{"Hd27MHzFastJitter",
             true,
             {.interference = 0.1, .interference_frequency = 27e6},
             0.72,
             0.2,
             148.5e6},
        Case{"Hd20dB700MHz", true, {.loss = 20, .interference = 0.04, .interference_frequency = 700e6}},
        Case{"Hd20dBCoupledJitter", true, {.loss = 20, .coupling_time = 10e-6}, 0.72, 0.2, 5e6}),
    [](const auto& run) { return run.param.name; });

TEST(LineReceiver, ReadsAnyRateBehindAnyCable) {
  const ByteVector sent = noise(1000, 3);
  for (const double bit_rate : {270e6, 2.97e9 / 1.001}) {
    for (const double samples_per_bit : {3.0, 3.37, 4.0, 5.9, 8.0, 13.47, 74.07}) {
      for (const double part : {0.0, 0.3, 0.65, 1.0}) {
        const DriverSettings driver{.bit_rate = bit_rate, .sample_rate = bit_rate * samples_per_bit};
        Collector far_end(driver.sample_rate);
        transmit(sent, driver, {.loss = part * (bit_rate < 1e9 ? 40 : 20)}, std::ref(far_end));
        EXPECT_EQ(bit_errors(sent, far_end.finish(), 1), 0U)
            << bit_rate << " " << samples_per_bit << " " << part;
      }
    }
  }
}

TEST(LineReceiver, WorksUpTo12G) {
  for (const double rate : {2.97e9, 5.94e9, 11.88e9 / 1.001}) {
    const ByteVector sent = stress_bits(true, 8);
    const DriverSettings driver{
        .bit_rate = rate, .sample_rate = 40e9, .jitter = 0.3, .jitter_frequency = 1e6};
    Collector far_end(driver.sample_rate);
    transmit(sent, driver, {.loss = 25}, std::ref(far_end));
    EXPECT_EQ(bit_errors(sent, far_end.finish(), 2), 0U) << rate;
    EXPECT_NEAR(far_end.receiver.status().bit_rate / rate, 1, 1e-4);
  }
}

TEST(LineReceiver, ReadsEightBitSamplesCutAnywhereFromWithinAPathologicalLine) {
  const ByteVector lines = stress_bits(false, 24);
  const ConstBytes sent = ConstBytes(lines).subspan(2160 * 7);
  const ByteVector file = quantised(volts_of(sent, kSd, {.loss = 40, .noise = 0.002}), 0.5);
  SampleReader reader("S8");
  Collector far_end(kSd.sample_rate);
  for (const ConstBytes chunk : chunks_of(file, 333)) far_end(reader.read(chunk));
  EXPECT_EQ(bit_errors(sent, far_end.finish(), 1), 0U);
}

TEST(LineReceiver, ReadsAnotherGeneratorsCheckfield) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const ByteVector sent =
      read_file(reference_path("captures/generator/hd_1080i30_rp198.lines5-28.serial_lsbfirst.bin"));
  Collector far_end(kHd.sample_rate);
  transmit(sent, kHd, {.loss = 20, .coupling_time = 75e-6}, std::ref(far_end));
  EXPECT_EQ(bit_errors(sent, far_end.finish(), 1), 0U);
}

TEST(LineReceiver, LocksAgainAfterSilenceAtAnotherRate) {
  const ByteVector sent = noise(8000, 4);
  Collector far_end(5e9);
  far_end(Volts(50'000));
  far_end(volts_of(sent, kHd));
  far_end(Volts(50'000));
  far_end(volts_of(sent, {.bit_rate = 270e6, .sample_rate = 5e9}, {.loss = 30}));
  far_end.finish();
  EXPECT_EQ(far_end.receiver.status().locks, 2U);
  EXPECT_EQ(far_end.receiver.status().losses, 1U);
  EXPECT_NEAR(far_end.receiver.status().bit_rate, 270e6, 1e5);
}

TEST(LineReceiver, SaysWhatItFoundWhenItCannotRead) {
  const auto diagnosis = [](const Volts& volts) {
    Collector far_end(1e9);
    far_end(volts);
    EXPECT_TRUE(far_end.finish().empty());
    return far_end.receiver.diagnosis();
  };
  const ByteVector sent = noise(2000, 5);
  EXPECT_THAT(diagnosis(Volts(20'000, 0.25F)), HasSubstr("all 20000 samples are 0.25 V"));
  EXPECT_THAT(diagnosis(volts_of(ByteVector(2000), kSd, {.noise = 0.1})), HasSubstr("No clock was found"));
  DriverSettings shaky = kSd;
  shaky.random_jitter = 0.15;
  EXPECT_THAT(diagnosis(volts_of(sent, shaky)), HasSubstr("The eye is closed. There is a clock near"));
  Decimator halver(2);
  const Volts fine = volts_of(sent, {.bit_rate = 400e6, .sample_rate = 2e9});
  const Samples coarse = halver.decimate(fine);
  EXPECT_THAT(diagnosis({coarse.begin(), coarse.end()}), HasSubstr("2.50 samples a bit"));
}

TEST(SampleReader, ReadsEachFormatAByteAtATime) {
  const std::vector<std::pair<const char*, ByteVector>> minus_half{
      {"F32LE", {0, 0, 0, 0xBF}}, {"S16LE", {0, 0xC0}}, {"S16BE", {0xC0, 0}}, {"U16LE", {0, 0x40}},
      {"U16BE", {0x40, 0}},       {"S8", {0xC0}},       {"U8", {0x40}}};
  for (const auto& [format, bytes] : minus_half) {
    SampleReader reader(format);
    Samples last;
    for (const std::uint8_t& byte : bytes) last = reader.read({&byte, 1});
    EXPECT_THAT(Volts(last.begin(), last.end()), testing::ElementsAre(-0.5F)) << format;
  }
  SampleReader reader("F32LE");
  EXPECT_EQ(reader.read(ByteVector(4, 0xFF))[0], 0);
  EXPECT_EQ(reader.invalid_samples(), 1U);
}

}  // namespace
}  // namespace sdi::test::serial_line
