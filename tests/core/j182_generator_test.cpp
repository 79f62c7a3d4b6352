// The generator's waveforms against the numbers in J.182's tables.

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "sdi/j182/generator.h"
#include "sdi/j182/identification.h"
#include "tests/core/j182_fixtures.h"
#include "tests/support/signals.h"

namespace sdi::j182 {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

/// Sends pictures whose rows are all the same.
struct Bench {
  Bench(std::string_view name, int sample_rate, Levels levels = Levels::appendix_ii)
      : system(*std::ranges::find(systems(), name, &System::name)),
        rate(sample_rate > 0 ? sample_rate : system.whole_clock()),
        generator(system, levels, {SampleType::f32, rate}) {
    set_colour(940, 960, 64);
  }

  void set_colour(Word y, Word cb, Word cr) {
    row = {std::vector(1920, y), std::vector(1920, cb), std::vector(1920, cr)};
  }

  Wave line(int number) {
    ConstPicture view{format};
    view.format.width = format.width > 0 ? format.width : system.width;
    view.format.height = system.height;
    for (std::size_t i = 0; i < 3; ++i)
      view.planes.at(i) = reinterpret_cast<const std::uint8_t*>(row.at(i).data());
    const int last = std::min(number + 1, system.lines);
    Wave wave(3 * (generator.samples_before(last + 1) - generator.samples_before(number)));
    generator.render(is_422 ? Source(view) : FullPicture<const std::uint8_t>{view, 10, 2, is_rgb},
                     {number, last}, {reinterpret_cast<std::uint8_t*>(wave.data()), wave.size() * 4});
    return wave;
  }

  /// In microseconds from 0H, or in clocks for HD.
  std::vector<double> crossings(int number, double level, int channel = 0) {
    const double per_clock = rate / system.clock();
    const Wave wave = line(number);
    const double count = std::min(system.samples * per_clock + (number == 1 ? 6 * per_clock : 0),
                                  static_cast<double>(wave.size()) / 3 - 1);
    std::vector<double> times = test::wave_crossings(wave, channel, level, 0, count);
    for (double& time : times) {
      time = (time + static_cast<double>(generator.samples_before(number))) / per_clock -
             (number - 1) * system.samples - system.zero_h;
      if (!system.is_hd()) time *= 1e6 / system.clock();
    }
    return times;
  }

  std::vector<double> volts_in_picture(int number) {
    const Wave wave = line(number);
    const std::size_t middle = wave.size() / 12 * 3;
    return {wave[middle], wave[middle + 1], wave[middle + 2]};
  }

  const System& system;
  int rate;
  Generator generator;
  PictureFormat format{PixelFormat::i422_10le};
  bool is_422 = false;
  bool is_rgb = false;
  std::array<std::vector<Word>, 3> row;
};

auto near(const std::vector<double>& values, double tolerance) {
  return Pointwise(DoubleNear(tolerance), values);
}

TEST(J182Generator, Keeps480iTables) {
  for (const int rate : {0, 50'000'001}) {
    Bench bench("480i5994", rate);
    const double half = 31.778;
    for (const int line : {1, 3, 7, 9, 264, 265, 270, 271}) {
      EXPECT_THAT(bench.crossings(line, -0.15), near({0, 2.3, half, half + 2.3}, 0.004)) << line;
    }
    for (const int line : {4, 6, 267, 268}) {
      EXPECT_THAT(bench.crossings(line, -0.15), near({0, half - 4.7, half, 2 * half - 4.7}, 0.004)) << line;
    }
    for (const int line : {10, 262, 273, 525})
      EXPECT_THAT(bench.crossings(line, -0.15), near({0, 4.7}, 0.004)) << line;
    EXPECT_THAT(bench.crossings(263, -0.15), near({0, 4.7, half, half + 2.3}, 0.004));
    EXPECT_THAT(bench.crossings(266, -0.15), near({0, 2.3, half, 2 * half - 4.7}, 0.004));
    EXPECT_THAT(bench.crossings(269, -0.15), near({0, half - 4.7, half, half + 2.3}, 0.004));
    EXPECT_THAT(bench.crossings(272, -0.15), near({0, 2.3}, 0.004));
    for (const int line : {23, 262, 286, 525})
      EXPECT_THAT(bench.crossings(line, 0.35), near({9.2, 2 * half - 1.5}, 0.004));
    for (const int line : {22, 263, 285}) EXPECT_THAT(bench.crossings(line, 0.01), testing::IsEmpty());
  }
}

TEST(J182Generator, Keeps480pTables) {
  Bench bench("480p5994", 0);
  for (const int line : {1, 6, 13}) EXPECT_THAT(bench.crossings(line, -0.15), near({0, 2.33}, 0.002));
  for (const int line : {7, 12}) EXPECT_THAT(bench.crossings(line, -0.15), near({0, 31.778 - 2.33}, 0.002));
  for (const int line : {43, 522})
    EXPECT_THAT(bench.crossings(line, 0.35), near({4.52, 31.778 - 0.59}, 0.002));
  for (const int line : {42, 523}) EXPECT_THAT(bench.crossings(line, 0.01), testing::IsEmpty());
  bench.format.width = 704;
  EXPECT_THAT(bench.crossings(100, 0.35), near({129.5 / 27, 833.5 / 27}, 0.002));
}

TEST(J182Generator, KeepsHdTables) {
  for (const int rate : {0, 200'000'000}) {
    Bench progressive("720p5994", rate);
    for (const int line : {1, 5})
      EXPECT_THAT(progressive.crossings(line, -0.15), near({-40, -1.1, 260, 1540}, 0.1));
    EXPECT_THAT(progressive.crossings(6, -0.15), near({-40, -1.1}, 0.1));
    for (const int line : {25, 746}) EXPECT_THAT(progressive.crossings(line, 0.15), near({1.1, 40}, 0.1));
    for (const int line : {26, 745})
      EXPECT_THAT(progressive.crossings(line, 0.35), near({260.5, 1538.5}, 0.1));

    Bench bench("1080i60", rate);
    for (const int line : {1, 5, 564, 567}) {
      EXPECT_THAT(bench.crossings(line, -0.15), near({-44, -1.1, 132, 1012, 1056, 1098.9, 1232, 2112}, 0.1))
          << line;
    }
    EXPECT_THAT(bench.crossings(6, 0.15), near({1.1, 44, 1101.1, 1144}, 0.1));
    EXPECT_THAT(bench.crossings(563, -0.15), near({-44, -1.1, 1056, 1098.9, 1232, 2112}, 0.1));
    EXPECT_THAT(bench.crossings(568, -0.15), near({-44, -1.1, 132, 1012, 1056, 1098.9}, 0.1));
    for (const int line : {7, 20, 561, 569, 583, 1124})
      EXPECT_THAT(bench.crossings(line, 0.15), near({1.1, 44}, 0.1)) << line;
    for (const int line : {21, 560, 584, 1123})
      EXPECT_THAT(bench.crossings(line, 0.35), near({192.5, 2110.5}, 0.1));
  }
}

TEST(J182Generator, ShapesEdges) {
  for (const auto& [name, rise] : {std::pair{"480i60", 0.14}, {"480p5994", 0.07}, {"720p60", 4.0}}) {
    Bench bench(name, 400'000'000);
    EXPECT_NEAR(bench.crossings(100, -0.27).at(0) - bench.crossings(100, -0.03).at(0), rise, rise / 100)
        << name;
    EXPECT_NEAR(bench.crossings(100, 0.315, 1).at(0) - bench.crossings(100, 0.035, 1).at(0), rise, rise / 100)
        << name;
  }
}

TEST(J182Generator, KeepsTheLevelsOfTable1) {
  EXPECT_THAT(Bench("480i60", 0).volts_in_picture(100), near({0.7, 0.35, -0.35}, 1e-5));
  EXPECT_THAT(Bench("720p60", 0, Levels::appendix_i).volts_in_picture(3), near({-0.3, 0, 0}, 1e-5));
  EXPECT_THAT(Bench("480p60", 0, Levels::appendix_i).volts_in_picture(8), near({-0.286, 0, 0}, 1e-5));
  Bench bench("480i5994", 0, Levels::appendix_i_setup);
  EXPECT_THAT(bench.volts_in_picture(100), near({0.714, 0.35, -0.35}, 1e-5));
  for (const int line : {21, 22, 284}) EXPECT_THAT(bench.volts_in_picture(line), near({0.05355, 0, 0}, 1e-5));
  EXPECT_THAT(bench.volts_in_picture(20), near({0, 0, 0}, 1e-5));
  EXPECT_THAT(bench.crossings(263, 0.0268), near({9.2, 31.778 - 1.5}, 0.004));
}

TEST(J182Generator, SendsRedInTheMatrixOfTheSystem) {
  const std::vector sd{0.7 * 0.299, -0.7 * 0.299 / 1.772, 0.35};
  const std::vector hd{0.7 * 0.2126, -0.7 * 0.2126 / 1.8556, 0.35};
  for (const auto& [name, red] : {std::pair{"480p60", sd}, {"720p60", hd}}) {
    Bench bench(name, 0);
    for (const bool is_422 : {true, false}) {
      bench.is_422 = is_422;
      bench.format.matrix = Matrix::bt601;
      bench.set_colour(326, 361, 960);
      EXPECT_THAT(bench.volts_in_picture(100), near(red, 6e-4));
      bench.format.matrix = Matrix::bt709;
      bench.set_colour(250, 409, 960);
      EXPECT_THAT(bench.volts_in_picture(100), near(red, 6e-4));
    }
    bench.is_rgb = bench.format.full_range = true;
    bench.set_colour(1023, 0, 0);
    EXPECT_THAT(bench.volts_in_picture(100), near(red, 1e-5));
  }
}

TEST(J182Generator, IsFlatTo30MHzAndHalfOfThatForChroma) {
  Bench bench("1080i60", 297'000'001);
  bench.is_422 = true;
  for (const double megahertz : {5, 20, 27, 30}) {
    for (int x = 0; x < 1920; ++x) {
      bench.row[0][x] = bench.row[1][x] =
          static_cast<Word>(std::lround(512 + 400 * std::sin(2 * std::numbers::pi * megahertz / 74.25 * x)));
    }
    const Wave wave = bench.line(100);
    const auto amplitude = [&](int channel, double frequency) {
      return test::wave_amplitude(wave, channel, frequency / 297, 2000, 6000);
    };
    EXPECT_NEAR(amplitude(0, megahertz) / (0.7 * 400 / 876), 1, 0.005) << megahertz;
    EXPECT_NEAR(amplitude(1, megahertz / 2) / (0.7 * 400 / 896), 1, 0.007) << megahertz;
    EXPECT_LT(amplitude(0, 74.25 - megahertz), 0.002) << megahertz;
    EXPECT_LT(amplitude(1, (74.25 - megahertz) / 2), 0.002) << megahertz;
  }
}

TEST(J182Generator, KeepsChromaOnItsLuma) {
  Bench bench("480i5994", 108'000'000);
  bench.is_422 = true;
  for (int x = 0; x < 720; ++x) {
    bench.row[0][x] = static_cast<Word>(std::lround(502 + 438 * std::tanh((x - 300.7) / 5)));
    bench.row[1][x] = static_cast<Word>(std::lround(512 + 448 * std::tanh((2 * x - 300.7) / 5)));
  }
  EXPECT_NEAR(bench.crossings(100, 0.35).at(0), 422.7 / 13.5, 0.001);
  EXPECT_NEAR(bench.crossings(100, 1e-4, 1).at(0), 422.7 / 13.5, 0.001);
}

/// Round rates have phases that repeat along a row, and take another path than the others.
TEST(J182Generator, PutsEverySampleOnItsSineAtAnyRate) {
  const auto sine = [](double x) { return std::sin(x / 3); };
  for (const System& system : systems()) {
    if (system.is_single_field()) continue;
    for (const int rate : {100'000'000, 120'000'000, 250'000'000, 297'000'000, 200'000'003}) {
      if (rate <= system.whole_clock()) continue;
      Bench bench(system.name, rate, Levels::appendix_ii);
      bench.is_422 = true;
      for (int x = 0; x < 1920; ++x) {
        bench.row[0][x] = static_cast<Word>(std::lround(502 + 400 * sine(x)));
        bench.row[1][x] = static_cast<Word>(std::lround(512 + 400 * sine(2 * x)));
        bench.row[2][x] = static_cast<Word>(std::lround(512 - 400 * sine(2 * x)));
      }
      const double step = system.clock() / rate;
      std::int64_t earlier = 0;
      double worst = 0;
      for (int frame = 0; frame < 3; ++frame) {
        const int number = 100 + frame;
        const Wave wave = bench.line(number);
        const double start = static_cast<double>(earlier + bench.generator.samples_before(number)) * step -
                             (frame * system.lines + number) * system.samples + system.width;
        for (int i = 0; start + i * step < system.width - 32; ++i) {
          const double x = start + i * step;
          if (x < 32) continue;
          const std::array expected{0.35 + 0.7 * 400 / 876 * sine(x), 0.7 * 400 / 896 * sine(x),
                                    -0.7 * 400 / 896 * sine(x)};
          for (int c = 0; c < 3; ++c) worst = std::max(worst, std::abs(wave[3 * i + c] - expected.at(c)));
        }
        earlier += bench.generator.samples_before(system.lines + 1);
        bench.generator.next_frame();
      }
      EXPECT_THAT(worst, testing::AllOf(testing::Gt(0), testing::Lt(0.0015)))
          << system.name << " at " << rate;
    }
  }
}

TEST(J182Generator, NeverDriftsAtAnUnrelatedRate) {
  Bench bench("480i5994", 20'000'000);
  std::int64_t samples = 0;
  for (int frame = 0; frame < 30000; ++frame, bench.generator.next_frame())
    samples += bench.generator.samples_before(526);
  EXPECT_EQ(samples, 1001 * 20'000'000LL);
}

TEST(J182Generator, MakesTheSyncOfTheSystemsBeyondJ182) {
  for (const auto& [system, name] : kSystemsBeyondJ182) {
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

TEST(J182Generator, RefusesWhatDoesNotFit) {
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
}

TEST(J182Identification, KeepsTablesIV5AndIV6) {
  EXPECT_EQ(voltages_of({1080, false, Aspect::sixteen_by_nine}), (std::array{5.0, 0.0, 5.0}));
  EXPECT_EQ(voltages_of({720, true, Aspect::sixteen_by_nine}), (std::array{2.2, 5.0, 5.0}));
  EXPECT_EQ(voltages_of({480, true, Aspect::letterbox}), (std::array{0.0, 5.0, 2.2}));
  EXPECT_EQ(identify({1.4, 3.5, 2.4}), (Identification{720, true, Aspect::letterbox}));
  EXPECT_EQ(identify({5, 0.1, 0}), (Identification{1080, false, Aspect::four_by_three}));
  for (const double volts : {1.3, 2.5, 3.4, 5.1, -2.0, std::nan("")})
    EXPECT_FALSE(identify({volts, 0, 0})) << volts;
  EXPECT_FALSE(identify({0, 2.2, 0}));
}

}  // namespace
}  // namespace sdi::j182
