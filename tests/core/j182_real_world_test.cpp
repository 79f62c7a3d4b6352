// The J.182 analyser on component video as real equipment gives it: broken, noisy, or at 50 Hz.

#include <gmock/gmock.h>

#include <complex>
#include <numbers>
#include <random>
#include <utility>

#include "tests/core/j182_fixtures.h"

namespace sdi::j182 {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

/// Through a resonance that overshoots by about 4% and takes some cycles to die.
Wave ringing(Wave wave, const WaveSpec& spec) {
  const double turn = 2 * std::numbers::pi / (3 * spec.rise * spec.rate / 1e6);
  const std::complex<double> pole = std::polar(std::exp(-turn / 12), turn);
  std::array<std::complex<double>, 3> states{};
  std::array<double, 3> last{};
  for (std::size_t i = 0; i < wave.size(); ++i) {
    states[i % 3] = states[i % 3] * pole + (wave[i] - std::exchange(last[i % 3], wave[i]));
    wave[i] += static_cast<float>(0.065 * states[i % 3].imag());
  }
  return wave;
}

TEST(J182RealWorld, WrongLevelsFail) {
  WaveSpec spec = within_picture("480i");
  spec.colour = {0.7, -0.35, 0.35};
  EXPECT_THAT(Analysis(spec).failures, IsEmpty());
  Wave doubled = spec.make();
  test::impair_wave(doubled, spec.rate, {.gain = 2});
  EXPECT_THAT(Analysis(spec, doubled).failures,
              UnorderedElementsAre("sync-level", "peak-y", "peak-pb", "peak-pr"));
  spec.low = -0.15;
  EXPECT_THAT(Analysis(spec).failures, ElementsAre("sync-level"));
  EXPECT_THAT(Analysis(spec)["sync-level"].clause, HasSubstr("practical"));
  for (const char* const system : {"480p", "1080i"}) {
    spec = within_picture(system);
    spec.colour = {1, -0.7, 0.39};
    EXPECT_THAT(Analysis(spec).failures, UnorderedElementsAre("peak-y", "peak-pb")) << system;
  }
}

TEST(J182RealWorld, SyncOnEveryChannelFails) {
  for (const char* const system : {"480i", "720p"}) {
    WaveSpec spec = around_vertical(system);
    Wave wave = spec.make();
    spec.colour = {};
    const Wave sync = spec.make();
    for (std::size_t i = 0; i < wave.size(); ++i) wave[i] += i % 3 == 0 ? 0 : sync[i - i % 3];
    EXPECT_THAT(Analysis(spec, wave).failures, UnorderedElementsAre("sync-on-pb", "sync-on-pr")) << system;
  }
}

TEST(J182RealWorld, AFewBadLinesFailAndAreNamed) {
  for (const char* const system : {"480i", "1080i"}) {
    SCOPED_TRACE(system);
    const WaveSpec spec = around_vertical(system);
    const double start = spec.positive_sync > 0 ? -spec.sync : 0;
    const auto with = [&](int every, double width, double volts) {
      Wave wave = spec.make();
      for (int index = 55; index < spec.line_count; index += every) {
        spec.add(wave, index, 0, start, start + width, volts);
        if (volts == 0.3 && spec.positive_sync > 0) spec.add(wave, index, 0, 0, spec.sync, -volts);
      }
      test::impair_wave(wave, spec.rate, {.noise = 0.004});
      return Analysis(spec, wave);
    };
    const Analysis missing = with(10, spec.sync, 0.3);
    EXPECT_THAT(missing.failures, ElementsAre("lines-without-sync"));
    EXPECT_EQ(missing["lines-without-sync"].value, 5);
    EXPECT_THAT(missing["lines-without-sync"].note, HasSubstr("line 40"));
    for (const int every : {1, 3, 100}) {
      const Measurement level = with(every, spec.sync, 0.05)["sync-level"];
      EXPECT_EQ(level.verdict(), Verdict::fail) << every;
      EXPECT_NEAR(level.value.value_or(0), -250, 8);
    }
    EXPECT_THAT(with(100, spec.sync, 0.05)["sync-level"].note, HasSubstr("line 40"));
  }
}

TEST(J182RealWorld, NoVerticalSyncAndADropoutFail) {
  WaveSpec spec = whole_frames("480i", 2);
  Wave wave = spec.make();
  std::fill_n(wave.begin() + 3L * 858 * 100, 3 * 858 * 50, 0);
  EXPECT_THAT(Analysis(spec, wave).failures, ElementsAre("sync-interruptions"));
  spec.broad_halves = spec.halves_before = spec.halves_after = 0;
  const Analysis analysis(spec);
  EXPECT_THAT(analysis.failures, UnorderedElementsAre("field-lines", "vertical-sync-lines"));
  EXPECT_THAT(analysis["field-lines"].note, HasSubstr("No vertical sync"));
}

TEST(J182RealWorld, ChromaFailsHoweverLateOrEarly) {
  for (const char* const system : {"480i", "720p"}) {
    for (const double delay : {0.25, -0.4, 1.7}) {
      for (const bool has_bars : {false, true}) {
        WaveSpec spec = within_picture(system);
        spec.delay = {0, delay, delay};
        if (has_bars) spec.colour = {0.2, 0, 0};
        Wave wave = spec.make();
        for (int i = 0; has_bars && i < 3 * spec.line_count; ++i)
          spec.add(wave, i / 3, i % 3, spec.line / 3 + spec.delay.at(i % 3),
                   spec.line * 0.7 + spec.delay.at(i % 3), 0.2);
        const Measurement found = Analysis(spec, wave)["delay-pb-y"];
        EXPECT_EQ(found.verdict(), Verdict::fail) << system << " " << delay << " " << has_bars;
        EXPECT_NEAR(found.value.value_or(0), 1e3 * delay, 10) << system << " " << has_bars;
      }
    }
  }
}

TEST(J182RealWorld, ABlackBorderOnBothSidesIsNotTakenForBlanking) {
  WaveSpec spec = within_picture("480i");
  spec.picture_start = 9.95;
  EXPECT_THAT(Analysis(spec, spec.make()).failures, Contains("picture-start"));
  spec.front_porch = 2;
  const Analysis bordered(spec, spec.make());
  EXPECT_THAT(bordered.failures, IsEmpty());
  EXPECT_EQ(bordered["picture-start"].verdict(), Verdict::not_measurable);
}

TEST(J182RealWorld, NeitherRingingNorDetailHidesAnEarlyPicture) {
  for (const char* const system : {"480i", "1080i"}) {
    WaveSpec spec = within_picture(system);
    spec.colour[0] = 0.7;
    spec.picture_start += 2 * kT;
    spec.front_porch += 2 * kT;
    const Wave wave = ringing(spec.make(), spec);
    EXPECT_NEAR(std::ranges::max(wave), 0.728, 0.007);
    const Analysis good(spec, wave);
    EXPECT_THAT(good.failures, IsEmpty()) << system;
    EXPECT_EQ(good["picture-start"].verdict(), Verdict::pass) << system;

    spec.picture_start -= 10 * spec.line / (spec.lines == 525 ? 858 : 2200);
    EXPECT_THAT(Analysis(spec, ringing(spec.make(), spec)).failures, Contains("picture-start")) << system;
    Wave detailed = spec.make();
    for (int i = 0; i < 8 * spec.line_count; ++i) {
      const double start = spec.picture_start + (1 + i % 8) * 3 * spec.rise;
      spec.add(detailed, i / 8, 0, start, start + 1.5 * spec.rise, -0.3);
    }
    EXPECT_THAT(Analysis(spec, detailed).failures, Contains("picture-start")) << system;
  }
}

TEST(J182RealWorld, TheErrorBlamesTheWidthOfSyncOrItsAbsence) {
  for (const auto& [width, words] :
       {std::pair{2.4, "wrong width"}, {7.5, "whose sync is 4.70"}, {0.0, "with no sync in it"}}) {
    WaveSpec spec = within_picture("480i");
    spec.sync = width;
    if (width == 0) spec.low = 0;
    EXPECT_THAT(Analysis(spec).diagnosis, HasSubstr(words));
  }
}

TEST(J182RealWorld, GoodSignalsPassThroughAnOscilloscopeOfEightBits) {
  std::mt19937 random(5);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const std::array systems{"480i", "480p", "720p", "1080i", "576i", "576p", "1080i50", "1080p"};
  for (std::size_t turn = 0; turn < 16; ++turn) {
    WaveSpec spec = around_vertical(systems.at(turn % systems.size()));
    spec.rate = static_cast<int>(spec.rate * between(0.5, 2));
    spec.colour = {between(0, 0.7), between(-0.35, 0.35), between(-0.35, 0.35)};
    if (spec.positive_sync > 0) {
      spec.picture_start += spec.rise / 2;
      spec.front_porch += spec.rise / 2;
    }
    Wave wave = turn % 3 == 0 ? ringing(spec.make(), spec) : spec.make();
    const test::WaveFaults faults{
        .offset = {between(-0.8, 0.8)}, .hum = between(0, 0.03), .noise = between(0, 0.008)};
    test::impair_wave(wave, spec.rate, faults);
    for (float& sample : wave) sample = std::round(sample * 160) / 160;
    const Analysis analysis(spec, wave);
    for (const std::string& name : analysis.failures) {
      ADD_FAILURE() << systems.at(turn % systems.size()) << " at " << spec.rate << " in turn " << turn
                    << ", with noise of " << faults.noise << ": " << name << " is "
                    << analysis[name].value.value_or(0) << " ± " << analysis[name].uncertainty << ". "
                    << analysis[name].note;
    }
  }
}

TEST(J182RealWorld, DataInTheVerticalIntervalPasses) {
  WaveSpec spec = around_vertical("480i");
  Wave wave = spec.make();
  spec.add(wave, 15 + 17, 0, 12, 60, 0.7);
  spec.add(wave, 15 + 19, 0, 12, 60, 0.35);
  add_data(wave, spec, 15 + 20, 11.2, 2.235, kId1Wide);
  EXPECT_THAT(Analysis(spec, wave).failures, IsEmpty());
  EXPECT_EQ(Analysis(spec, wave)["vertical-blanking"].value, 20);

  spec = around_vertical("480p");
  wave = spec.make();
  add_data(wave, spec, 15 + 41, 5.8, 0.963, kId1Wide);
  EXPECT_THAT(Analysis(spec, wave).failures, IsEmpty());
  spec.picture_lines[0].first = 40;
  EXPECT_THAT(Analysis(spec).failures, ElementsAre("vertical-blanking"));
}

TEST(J182RealWorld, MeasuresTheSystemsBeyondJ182) {
  for (const auto& [system, name] : kSystemsBeyondJ182) {
    SCOPED_TRACE(system);
    WaveSpec spec = around_vertical(system);
    const Analysis analysis(spec);
    ASSERT_THAT(analysis.failures, IsEmpty());
    EXPECT_EQ(analysis.report.system->name, name);
    for (const char* const measured :
         {"sync-width", "sync-rise-time", "picture-start", "vertical-sync-lines", "delay-pb-y"})
      EXPECT_EQ(analysis[measured].verdict(), Verdict::pass) << measured;
    spec.sync *= 1.1;
    EXPECT_THAT(Analysis(spec).failures, ElementsAre("sync-width"));
  }
  EXPECT_THAT(Analysis(within_picture("1080p25")).report.facts(),
              Contains(testing::Pair("assumptions", HasSubstr("1080p25"))));
}

}  // namespace
}  // namespace sdi::j182
