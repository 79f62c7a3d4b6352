// Component video as it is found: broken, unusual, or at 50 Hz. The tests make the waveforms themselves.

#include <gmock/gmock.h>

#include <complex>
#include <numbers>
#include <random>

#include "sdi/j182/decoder.h"
#include "sdi/j182/generator.h"
#include "sdi/j182/measure/analyzer.h"
#include "tests/support/component_waves.h"
#include "tests/support/signals.h"

namespace sdi::j182::field {
namespace {

using test::Wave;
using test::WaveSpec;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

constexpr double kT = test::kHdClock;

/// A vertical interval, whose line 1 is number 16 from 0, with some picture on both sides.
WaveSpec around_vertical(const std::string& system) {
  WaveSpec spec = WaveSpec::of(system);
  spec.first_line = spec.lines - 15;
  spec.line_count = 100;
  return spec;
}

WaveSpec within_picture(const std::string& system) {
  WaveSpec spec = WaveSpec::of(system);
  spec.first_line = 100;
  spec.line_count = 70;
  return spec;
}

WaveSpec whole_frames(const std::string& system, int frames) {
  WaveSpec spec = WaveSpec::of(system);
  spec.rate = spec.line > 60 ? 13'500'000 : spec.positive_sync > 0 ? 40'000'000 : 27'000'000;
  spec.line_count *= frames;
  return spec;
}

struct Analysis {
  Analysis(const WaveSpec& spec, const Wave& wave, Levels levels = Levels::appendix_ii) {
    j182::Analyzer analyzer([&](const Report& fresh) { report = fresh; });
    analyzer.levels = levels;
    Tracker tracker({SampleType::f32, spec.rate}, analyzer);
    tracker.push(test::wave_bytes(wave));
    tracker.finish();
    diagnosis = tracker.status().diagnosis.text;
    analyzer.finish();
    if (report.measurements.empty()) failures.push_back(diagnosis);
    for (const Measurement& measurement : report.measurements) {
      if (measurement.verdict() == Verdict::fail) failures.push_back(measurement.name);
    }
  }
  explicit Analysis(const WaveSpec& spec) : Analysis(spec, spec.make()) {}

  Measurement operator[](const std::string& name) const {
    const auto found = std::ranges::find(report.measurements, name, &Measurement::name);
    return found != report.measurements.end() ? *found : Measurement{};
  }

  Report report;
  std::string diagnosis;
  std::vector<std::string> failures;
};

struct Decoding : PictureSink {
  struct Frame {
    FrameFindings findings;
    std::optional<Aspect> aspect;
    std::vector<int> luma;  ///< Down column 300.
    int blue = 0;           ///< On the last row but one.
  };

  Decoding(const WaveSpec& spec, const Wave& wave) : decoder({SampleType::f32, spec.rate}, *this) {
    decoder.push(test::wave_bytes(wave));
    decoder.finish();
  }

  Target open_picture(const System& system) override {
    aspect = decoder.aspect();
    codes.assign(std::size_t{3} * system.width * system.height, 0);
    FullPicture<std::uint8_t> picture{
        {{.width = system.width, .height = system.height, .order = FieldOrder::top_first}}, 10, 2};
    for (std::size_t i = 0; i < 3; ++i) {
      picture.planes.at(i) = reinterpret_cast<std::uint8_t*>(&codes[i * codes.size() / 3]);
      picture.strides.at(i) = 2L * system.width;
    }
    return picture;
  }

  void deliver(const FrameFindings& findings) override {
    const std::size_t width = findings.system->width;
    Frame& frame =
        frames.emplace_back(Frame{findings, aspect, {}, codes[2 * codes.size() / 3 - 2 * width + 300]});
    for (std::size_t i = 300; i < codes.size() / 3; i += width) frame.luma.push_back(codes[i]);
  }

  /// For each frame, '.' if it is the waves' colour and flagged sound, 'x' if it is flagged, and otherwise
  /// '?'.
  std::string states() const {
    std::string text;
    for (const Frame& frame : frames) {
      const auto rows = std::span(frame.luma).subspan(1, frame.luma.size() - 2);
      const bool is_right = std::abs(frame.blue - 288) <= 2 &&
                            std::ranges::all_of(rows, [](int code) { return std::abs(code - 502) <= 2; });
      text += frame.findings.is_damaged() ? 'x' : is_right ? '.' : '?';
    }
    return text;
  }

  std::vector<Word> codes;
  std::optional<Aspect> aspect;
  std::vector<Frame> frames;
  Decoder decoder;
};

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

/// Sends `elements`, a string of 0 and 1.
void add_data(Wave& wave, const WaveSpec& spec, int index, double start, double each,
              std::string_view elements) {
  for (std::size_t i = elements.find('1'); i < elements.size();) {
    const std::size_t end = std::min(elements.find('0', i), elements.size());
    spec.add(wave, index, 0, start + static_cast<double>(i) * each, start + static_cast<double>(end) * each,
             0.49);
    i = elements.find('1', end);
  }
}

// The reference, 14 bits and their CRC. With no bit set, the CRC is 011000.
constexpr std::string_view kId1Normal = "1000000000000000011000";
constexpr std::string_view kId1Wide = "1010000000000000000110";
constexpr std::string_view kWssLetterbox =
    "11111000111000111000111000111"
    "000111100011110000011111"
    "111000111000000111111000"
    "000111000111000111000111000111000111000111000111000111000111";

TEST(J182Field, WrongLevelsFail) {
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

TEST(J182Field, SyncOnEveryChannelFails) {
  for (const char* const system : {"480i", "720p"}) {
    WaveSpec spec = around_vertical(system);
    Wave wave = spec.make();
    spec.colour = {};
    const Wave sync = spec.make();
    for (std::size_t i = 0; i < wave.size(); ++i) wave[i] += i % 3 == 0 ? 0 : sync[i - i % 3];
    EXPECT_THAT(Analysis(spec, wave).failures, UnorderedElementsAre("sync-on-pb", "sync-on-pr")) << system;
  }
}

TEST(J182Field, AFewBadLinesFailAndAreNamed) {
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

TEST(J182Field, NoVerticalSyncAndADropoutFail) {
  WaveSpec spec = whole_frames("480i", 2);
  Wave wave = spec.make();
  std::fill_n(wave.begin() + 3L * 858 * 100, 3 * 858 * 50, 0);
  EXPECT_THAT(Analysis(spec, wave).failures, ElementsAre("sync-interruptions"));
  spec.broad_halves = spec.halves_before = spec.halves_after = 0;
  const Analysis analysis(spec);
  EXPECT_THAT(analysis.failures, UnorderedElementsAre("field-lines", "vertical-sync-lines"));
  EXPECT_THAT(analysis["field-lines"].note, HasSubstr("No vertical sync"));
}

TEST(J182Field, ChromaFailsHoweverLateOrEarly) {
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

TEST(J182Field, ABlackBorderOnBothSidesIsNotTakenForBlanking) {
  WaveSpec spec = within_picture("480i");
  spec.picture_start = 9.95;
  EXPECT_THAT(Analysis(spec, spec.make()).failures, Contains("picture-start"));
  spec.front_porch = 2;
  const Analysis bordered(spec, spec.make());
  EXPECT_THAT(bordered.failures, IsEmpty());
  EXPECT_EQ(bordered["picture-start"].verdict(), Verdict::not_measurable);
}

TEST(J182Field, NeitherRingingNorDetailHidesAnEarlyPicture) {
  for (const char* const system : {"480i", "1080i"}) {
    WaveSpec spec = within_picture(system);
    spec.colour[0] = 0.7;
    spec.picture_start += 2 * kT;
    spec.front_porch += 2 * kT;
    const Wave wave = ringing(spec.make(), spec);
    EXPECT_NEAR(std::ranges::max(wave), 0.728, 0.007);
    const Analysis sound(spec, wave);
    EXPECT_THAT(sound.failures, IsEmpty()) << system;
    EXPECT_EQ(sound["picture-start"].verdict(), Verdict::pass) << system;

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

TEST(J182Field, TheErrorBlamesTheWidthOfSyncOrItsAbsence) {
  for (const auto& [width, words] :
       {std::pair{2.4, "wrong width"}, {7.5, "whose sync is 4.70"}, {0.0, "with no sync in it"}}) {
    WaveSpec spec = within_picture("480i");
    spec.sync = width;
    if (width == 0) spec.low = 0;
    EXPECT_THAT(Analysis(spec).diagnosis, HasSubstr(words));
  }
}

TEST(J182Field, ALostOrDoubledLineFlagsItsFrameAlone) {
  for (const auto& [system, line] : {std::pair{"480i", 100}, {"480i", 400}, {"480p", 300}}) {
    for (const bool is_lost : {true, false}) {
      const WaveSpec spec = whole_frames(system, 3);
      Wave wave = spec.make();
      const auto place = wave.begin() + 3L * 858 * (525 + line);
      const Wave copy(place, place + 3L * 858);
      is_lost ? wave.erase(place, place + 3L * 858) : wave.insert(place, copy.begin(), copy.end());
      EXPECT_EQ(Decoding(spec, wave).states(), ".x.") << system << " " << line << " " << is_lost;
    }
  }
}

TEST(J182Field, LostValuesCostOneFrame) {
  for (const int lost : {1, 2, 3}) {
    const WaveSpec spec = whole_frames("480i", 4);
    Wave wave = spec.make();
    for (const long line : {3 * 525 + 40, 525 + 100})
      wave.erase(wave.begin() + 3 * (858 * line + 500), wave.begin() + 3 * (858 * line + 500) + lost);
    const Decoding decoding(spec, wave);
    EXPECT_EQ(decoding.states(), ".x.x") << lost;
    EXPECT_EQ(decoding.decoder.status().counts.channel_slips, lost == 3 ? 0U : 2U);
    EXPECT_LT(decoding.frames.at(1).findings.missing_rows, 3);
  }
}

TEST(J182Field, SoundSignalsPassThroughAnOscilloscopeOfEightBits) {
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

TEST(J182Field, TheInstalledClassesRefuseWhatDoesNotFit) {
  const System& system = systems().front();
  const WaveFormat format{SampleType::f32, system.whole_clock()};
  EXPECT_THROW(Generator(system, {}, {SampleType::f32, format.rate, 1}), Error);
  EXPECT_THROW(Generator(systems().back(), {}, format), Error);
  EXPECT_THROW(Generator(System{}, {}, format), Error);

  Generator generator(system, {}, format);
  test::ByteVector samples(generator.samples_before(31) * format.bytes());
  const test::PlanarPicture picture(720, 480);
  ConstPicture rgb = picture.view();
  rgb.format.pixels = PixelFormat::gbr_10le;
  EXPECT_THROW(generator.render(rgb, {1, 30}, samples), Error);
  EXPECT_THROW(generator.render(ConstPicture{picture.format}, {1, 30}, samples), Error);
  EXPECT_THROW(generator.render(picture.view(), {0, 29}, samples), Error);
  EXPECT_THROW(generator.render(picture.view(), {1, 31}, samples), Error);
  generator.render(picture.view(), {1, 30}, samples);

  struct : PictureSink {
    Target open_picture(const System& /*system*/) override { return small.view(); }
    void deliver(const FrameFindings& /*frame*/) override { FAIL(); }
    test::PlanarPicture small{640, 480};
  } sink;
  Decoder decoder(format, sink);
  decoder.push(samples);
  EXPECT_THROW(decoder.finish(), Error);
}

TEST(J182Field, DataInTheVerticalIntervalPasses) {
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

TEST(J182Field, Id1AndWssGiveTheAspect) {
  const auto aspect = [](const char* system, int line, double start, double each, std::string_view elements) {
    WaveSpec spec = around_vertical(system);
    spec.first_line = 1;
    if (spec.lines == 625) spec.picture_lines[0].first++;
    Wave wave = spec.make();
    add_data(wave, spec, line - 1, start, each, elements);
    test::impair_wave(wave, spec.rate, {.gain = 0.7, .offset = {0.3}, .noise = 0.01});
    return Decoding(spec, wave).frames.at(0).aspect;
  };
  EXPECT_EQ(aspect("480i", 20, 11.5, 2.235, kId1Wide), Aspect::sixteen_by_nine);
  EXPECT_EQ(aspect("480i", 20, 10.9, 2.25, kId1Normal), Aspect::four_by_three);
  EXPECT_EQ(aspect("480i", 20, 11.2, 2.235, "1010000000000000011000"), std::nullopt);
  EXPECT_EQ(aspect("480p", 41, 5.8, 0.963, kId1Wide), Aspect::sixteen_by_nine);
  EXPECT_EQ(aspect("576i", 23, 11.25, 0.2, kWssLetterbox), Aspect::letterbox);
  EXPECT_EQ(aspect("576p", 43, 5.4, 0.1, kWssLetterbox), Aspect::letterbox);
  EXPECT_EQ(aspect("576i", 23, 11, 0.2, ""), std::nullopt);
}

TEST(J182Field, Decodes240pAndFollowsAChangeTo480i) {
  const WaveSpec spec = whole_frames("240p", 4);
  Wave wave = spec.make();
  EXPECT_THAT(Analysis(spec, wave).failures, UnorderedElementsAre("field-lines", "sync-differences"));
  const Decoding alone(spec, wave);
  EXPECT_EQ(alone.states(), "....");
  EXPECT_EQ(alone.frames.at(0).luma, std::vector(240, 502));
  EXPECT_THAT(alone.decoder.status().oddities, Contains(HasSubstr("240p: every field has 262 lines")));

  const Wave interlaced = whole_frames("480i", 2).make();
  wave.insert(wave.end(), interlaced.begin(), interlaced.end());
  const Decoding both(spec, wave);
  EXPECT_EQ(both.frames.back().luma, std::vector(480, 502));
  EXPECT_EQ(both.states().back(), '.');
}

TEST(J182Field, DecodesSyncThatIsGatedTogether) {
  for (const bool is_inverted : {false, true}) {
    WaveSpec spec = whole_frames("480i", 2);
    spec.broad_halves = spec.halves_before = spec.halves_after = 0;
    Wave wave = spec.make();
    for (const long half : {6, 531, 1056, 1581}) {
      for (long i = 16 + half * 429; i < 16 + (half + 6) * 429; ++i)
        wave[3 * i] = is_inverted ? -0.3F - wave[3 * i] : -0.3F;
    }
    const Decoding decoding(spec, wave);
    EXPECT_EQ(decoding.states(), "..");
    EXPECT_THAT(decoding.decoder.status().oddities,
                ElementsAre(HasSubstr("no equalising"), HasSubstr("during vertical sync")));
    EXPECT_THAT(Analysis(spec, wave).failures, Contains("sync-differences"));
  }
}

TEST(J182Field, PulsesOnTheBackPorchDoNotMoveTheClamp) {
  for (const int every : {1, 7}) {
    const WaveSpec spec = whole_frames("480i", 1);
    Wave wave = spec.make();
    for (int index = 10; index < spec.lines; index += every) {
      if (index < 262 || index > 272) spec.add(wave, index, 0, 5.3, 8.3, 0.75);
    }
    const Decoding decoding(spec, wave);
    EXPECT_EQ(decoding.states(), ".") << every;
    EXPECT_THAT(decoding.decoder.status().oddities, ElementsAre(HasSubstr("back porch")));
  }
}

TEST(J182Field, MeasuresTheSystemsBeyondJ182) {
  for (const auto& [system, name] : {std::pair{"576i", "576i50"},
                                     {"576p", "576p50"},
                                     {"720p50", "720p50"},
                                     {"1080i50", "1080i50"},
                                     {"1080p", "1080p60"},
                                     {"1080p25", "1080p25"}}) {
    SCOPED_TRACE(system);
    WaveSpec spec = around_vertical(system);
    const Analysis analysis(spec);
    ASSERT_THAT(analysis.failures, IsEmpty());
    EXPECT_EQ(analysis.report.system->name, name);
    for (const char* const measured :
         {"sync-width", "sync-rise-time", "picture-start", "vertical-sync-lines", "delay-pb-y"})
      EXPECT_EQ(analysis[measured].verdict(), Verdict::pass) << measured;
    const Decoding decoding(spec, spec.make());
    EXPECT_EQ(decoding.frames.back().luma.at(2), 502);
    spec.sync *= 1.1;
    EXPECT_THAT(Analysis(spec).failures, ElementsAre("sync-width"));
  }
  EXPECT_THAT(Analysis(within_picture("1080p25")).report.facts(),
              Contains(testing::Pair("assumptions", HasSubstr("1080p25"))));
}

TEST(J182Field, MakesTheSyncOfTheSystemsBeyondJ182) {
  for (const auto& [system, name] : {std::pair{"576i", "576i50"},
                                     {"576p", "576p50"},
                                     {"720p50", "720p50"},
                                     {"1080i50", "1080i50"},
                                     {"1080p", "1080p60"},
                                     {"1080p25", "1080p25"}}) {
    const System& made = *std::ranges::find(systems(), name, &System::name);
    const test::PlanarPicture picture = test::PlanarPicture::ramp(made.width, made.height);
    for (const int first : {1, made.lines / 2 - 4, made.lines - 11}) {
      WaveSpec spec = WaveSpec::of(system);
      spec.rate = made.whole_clock();
      spec.first_line = first;
      spec.line_count = 12;
      const Wave expected = spec.make();
      Generator generator(made, {}, {SampleType::f32, spec.rate});
      Wave actual(expected.size() + 18);
      generator.render(picture.view(), {first, first + 11},
                       {reinterpret_cast<std::uint8_t*>(actual.data()), 4 * actual.size()});
      const long skipped = 3 * (generator.samples_before(first) % made.samples);
      float worst = 0;
      for (long i = skipped; i < std::ssize(expected) - 30; i += 3)
        worst = std::max(worst, std::abs(std::min(actual[i - skipped], 0.0F) - std::min(expected[i], 0.0F)));
      EXPECT_LT(worst, 0.06) << name << " from line " << first;
    }
  }
}

}  // namespace
}  // namespace sdi::j182::field
