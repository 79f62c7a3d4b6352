// The analyser on waveforms that the tests make themselves, with each tolerance broken in turn.

#include <gmock/gmock.h>

#include <map>

#include "tests/core/j182_fixtures.h"

namespace sdi::j182 {
namespace {

using testing::IsEmpty;
using testing::UnorderedElementsAre;

WaveSpec short_capture(const std::string& system) { return around_vertical(system, 80); }

std::map<Verdict, std::vector<std::string>> verdicts_on(const WaveSpec& spec,
                                                        const test::WaveFaults& impairments = {},
                                                        Levels levels = Levels::appendix_ii) {
  test::Wave wave = spec.make();
  test::impair_wave(wave, spec.rate, impairments);
  const Analysis analysis(spec, wave, levels);
  EXPECT_THAT(analysis.report.measurements, testing::Not(IsEmpty())) << analysis.diagnosis;
  std::map<Verdict, std::vector<std::string>> names;
  for (const Measurement& measurement : analysis.report.measurements)
    names[measurement.verdict()].push_back(measurement.name);
  return names;
}

TEST(J182Analyzer, PassesAndMeasuresGoodWaveforms) {
  for (const char* const system : {"480i", "480p", "720p", "1080i"}) {
    auto verdicts = verdicts_on(short_capture(system));
    EXPECT_THAT(verdicts[Verdict::fail], IsEmpty()) << system;
    EXPECT_THAT(verdicts[Verdict::not_measurable],
                testing::IsSubsetOf({"field-period", "field-lines", "clamp-start", "clamp-period"}))
        << system;
    EXPECT_THAT(verdicts_on(short_capture(system),
                            {.offset = {0.9, -0.9, 0}, .hum = 0.05, .noise = 0.007})[Verdict::fail],
                IsEmpty())
        << system;
  }
}

struct Breakage {
  const char* system;
  double WaveSpec::*member;
  double change;
  std::vector<std::string> failures;
};

TEST(J182Analyzer, FailsEachTimeAndLevel) {
  using S = WaveSpec;
  const std::vector<Breakage> breakages{
      {"480i", &S::sync, 0.12, {"sync-width"}},
      {"480i", &S::sync, -0.08, {}},
      {"480i", &S::sync, -0.7, {"sync-width"}},
      {"480i", &S::rise, 0.03, {"sync-rise-time"}},
      {"480i", &S::rise, -0.03, {"sync-rise-time"}},
      {"480i", &S::rise, 0.3, {"sync-rise-time"}},
      {"480i", &S::vertical_rise, 0.03, {"vertical-rise-time"}},
      {"480i", &S::blanking_rise, 0.03, {"blanking-rise-time"}},
      {"480i", &S::blanking_rise, 0.2, {"blanking-rise-time"}},
      {"480i", &S::picture_start, -0.12, {"picture-start"}},
      {"480i", &S::picture_start, 0.18, {}},
      {"480i", &S::picture_start, 0.4, {"picture-start"}},
      {"480i", &S::front_porch, 0.12, {"front-porch"}},
      {"480i", &S::front_porch, -0.5, {"front-porch"}},
      {"480i", &S::last_front_porch, 0.15, {"vertical-blanking-start"}},
      {"480i", &S::width_before, 0.12, {"pre-equalising-width"}},
      {"480i", &S::width_after, -0.12, {"post-equalising-width"}},
      {"480i", &S::broad_end, 0.12, {"serration-width"}},
      {"480p", &S::sync, 0.06, {"sync-width"}},
      {"480p", &S::rise, 0.015, {"sync-rise-time"}},
      {"480p", &S::blanking_rise, -0.015, {"blanking-rise-time"}},
      {"480p", &S::picture_start, 0.12, {"picture-start"}},
      {"480p", &S::front_porch, -0.06, {"front-porch"}},
      {"480p", &S::front_porch, -0.2, {"front-porch"}},
      {"480p", &S::last_front_porch, 0.06, {"vertical-blanking-start"}},
      {"480p", &S::broad_end, -0.06, {"serration-width"}},
      {"720p", &S::sync, 4 * kT, {"sync-width"}},
      {"720p", &S::sync, -10 * kT, {"sync-width"}},
      {"720p", &S::positive_sync, -4 * kT, {"sync-positive-width"}},
      {"720p", &S::rise, 2 * kT, {"sync-rise-time"}},
      {"720p", &S::broad_start, -10 * kT, {"broad-start"}},
      {"720p", &S::broad_end, kT, {"broad-end"}},
      {"720p", &S::picture_start, 7 * kT, {"picture-start"}},
      {"720p", &S::front_porch, -kT, {"picture-end", "active-samples"}},
      {"1080i", &S::rise, -2 * kT, {"sync-rise-time"}},
      {"1080i", &S::picture_start, 14 * kT, {"picture-start", "active-samples"}},
      {"1080i", &S::front_porch, 7 * kT, {"picture-end"}},
      {"1080i", &S::broad_start, 4 * kT, {"broad-start"}},
      {"1080i", &S::broad_end, -4 * kT, {"broad-end"}},
      {"1080i", &S::mid_line_error, 4 * kT, {"mid-line-time"}},
      {"1080i", &S::low, -0.008, {"sync-level", "sync-imbalance"}},
      {"1080i", &S::high, -0.008, {"sync-positive-level", "sync-imbalance"}},
      {"1080i", &S::high, 0.005, {}},
      {"1080i", &S::line, 2200 * kT * 12e-6, {"clock-error"}},
      {"1080i", &S::line, 2200 * kT * -8e-6, {}}};
  for (std::size_t i = 0; i < breakages.size(); ++i) {
    const Breakage& breakage = breakages[i];
    WaveSpec spec = short_capture(breakage.system);
    spec.*breakage.member += breakage.change;
    EXPECT_THAT(verdicts_on(spec)[Verdict::fail], testing::UnorderedElementsAreArray(breakage.failures)) << i;
  }
}

TEST(J182Analyzer, FailsEachCount) {
  const auto failures = [](const char* system, int WaveSpec::*member, int change) {
    WaveSpec spec = short_capture(system);
    spec.*member += change;
    if (member == &WaveSpec::lines) spec.line_count = spec.lines + 40;
    return verdicts_on(spec)[Verdict::fail];
  };
  EXPECT_THAT(failures("480i", &WaveSpec::halves_before, -1), UnorderedElementsAre("pre-equalising-lines"));
  EXPECT_THAT(failures("480i", &WaveSpec::halves_after, 2), UnorderedElementsAre("post-equalising-lines"));
  EXPECT_THAT(failures("480i", &WaveSpec::broad_halves, -2), UnorderedElementsAre("vertical-sync-lines"));
  EXPECT_THAT(failures("480p", &WaveSpec::broad_halves, 2), UnorderedElementsAre("vertical-sync-lines"));
  EXPECT_THAT(failures("720p", &WaveSpec::broad_halves, -2), UnorderedElementsAre("vertical-sync-lines"));
  EXPECT_THAT(failures("1080i", &WaveSpec::halves_after, -2), UnorderedElementsAre("mid-line-pulses"));
  EXPECT_THAT(failures("480p", &WaveSpec::lines, 1), UnorderedElementsAre("field-lines"));
}

TEST(J182Analyzer, FailsOffsetDelaySetUpAndVerticalBlanking) {
  for (const char* const system : {"480i", "1080i"}) {
    WaveSpec spec = short_capture(system);
    EXPECT_THAT(verdicts_on(spec, {.offset = {1.05, 0, -1.05}})[Verdict::fail],
                UnorderedElementsAre("offset-y", "offset-pr"));
    spec.delay = {0, 0.007, 0.003};
    EXPECT_THAT(verdicts_on(spec)[Verdict::fail], UnorderedElementsAre("delay-pb-y"));
    spec.delay = {0, 0.004, -0.004};
    EXPECT_THAT(verdicts_on(spec)[Verdict::fail], UnorderedElementsAre("delay-pr-pb"));
  }
  WaveSpec spec = short_capture("480i");
  spec.colour = {0.714 * 0.1, 0, 0};
  EXPECT_THAT(verdicts_on(spec, {}, Levels::appendix_i_setup)[Verdict::fail], UnorderedElementsAre("set-up"));
  spec.colour[0] = 0.714 * 0.075;
  spec.picture_lines[0].first = 22;
  EXPECT_THAT(verdicts_on(spec, {}, Levels::appendix_i_setup)[Verdict::fail],
              UnorderedElementsAre("vertical-blanking"));
}

TEST(J182Analyzer, AppliesTheLooserLimitsOfAppendixI) {
  WaveSpec spec = short_capture("480p");
  spec.sync += 0.08;
  EXPECT_THAT(verdicts_on(spec)[Verdict::fail], UnorderedElementsAre("sync-width"));
  EXPECT_THAT(verdicts_on(spec, {}, Levels::appendix_i)[Verdict::fail], IsEmpty());
}

TEST(J182Analyzer, DoesNotPassWhatItCannotSee) {
  WaveSpec spec = short_capture("480i");
  spec.rate = 13'500'000;
  spec.colour = {};
  EXPECT_THAT(verdicts_on(spec)[Verdict::not_measurable],
              testing::IsSupersetOf({"sync-rise-time", "blanking-rise-time", "front-porch", "picture-start",
                                     "delay-pb-y", "vertical-blanking", "field-lines"}));
  spec = WaveSpec::of("720p");
  spec.first_line = 100;
  spec.line_count = 6;
  auto verdicts = verdicts_on(spec);
  EXPECT_THAT(verdicts[Verdict::not_measurable],
              testing::IsSupersetOf({"broad-start", "vertical-sync-lines"}));
  EXPECT_THAT(verdicts[Verdict::pass], testing::IsSupersetOf({"sync-width", "picture-start"}));
}

}  // namespace
}  // namespace sdi::j182
