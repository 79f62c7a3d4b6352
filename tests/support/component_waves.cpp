#include "tests/support/component_waves.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstring>
#include <numbers>
#include <random>
#include <set>
#include <stdexcept>

namespace sdi::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

void add_gaussian_pulse(Wave& wave, double samples_each, int channel, double start, double end, double rise,
                        double volts) {
  const double spread = rise / 2.5631 * std::numbers::sqrt2;
  const auto edge = [&](double time) { return time > 4 * spread ? 1 : std::erfc(-time / spread) / 2; };
  const long last = std::min(std::lround((end + 4 * spread) * samples_each), std::ssize(wave) / 3 - 1);
  for (long i = std::max(0L, std::lround((start - 4 * spread) * samples_each)); i <= last; ++i) {
    const double time = static_cast<double>(i) / samples_each;
    wave[3 * i + channel] += static_cast<float>(volts * edge(time - start) * edge(end - time));
  }
}

int code_at(ConstBytes bytes, std::size_t index) { return bytes[2 * index] | bytes[2 * index + 1] << 8; }

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): some systems are variants of others
WaveSpec WaveSpec::of(const std::string& system) {
  constexpr double kT = kHdClock;
  WaveSpec spec;
  if (system == "240p") {
    spec = of("480i");
    spec.has_one_field = true;
    spec.lines = 262;
    spec.picture_lines = {{{23, 262}}};
  } else if (system == "576i") {
    spec = {.rate = 30'000'000,
            .lines = 625,
            .line = 64,
            .lead = 12 / 13.5,
            .is_interlaced = true,
            .picture_lines = {{{23, 310}, {336, 622}}},
            .sync = 4.7,
            .rise = 0.2,
            .picture_start = 10.5,
            .front_porch = 1.5,
            .broad_halves = 5,
            .broad_end = 27.3,
            .halves_before = 5,
            .halves_after = 5,
            .width_before = 2.35,
            .width_after = 2.35};
  } else if (system == "576p") {
    spec = {.rate = 60'000'000,
            .lines = 625,
            .line = 32,
            .lead = 12 / 27.0,
            .picture_lines = {{{45, 620}}},
            .sync = 2.35,
            .rise = 0.1,
            .picture_start = 5.25,
            .front_porch = 0.75,
            .broad_halves = 10,
            .broad_end = 29.65};
  } else if (system == "720p50" || system == "1080i50" || system == "1080p25") {
    spec = of(system == "1080p25" ? "1080p30" : system.substr(0, system.size() - 2));
    spec.lead = spec.front_porch += spec.line / 5;
    spec.line *= 1.2;
  } else if (system == "1080p" || system == "1080p30") {
    spec = of("1080i");
    spec.is_interlaced = false;
    spec.picture_lines = {{{42, 1121}}};
    spec.broad_end = 2112 * kT;
    spec.halves_after = 0;
    for (double* const time : {&spec.line, &spec.lead, &spec.sync, &spec.positive_sync, &spec.rise,
                               &spec.picture_start, &spec.front_porch, &spec.broad_start, &spec.broad_end}) {
      *time /= system == "1080p" ? 2 : 1;
    }
    spec.rate *= system == "1080p" ? 2 : 1;
  } else if (system == "480i") {
    spec = {.rate = 40'000'000,
            .lines = 525,
            .line = 858 / 13.5,
            .lead = 16 / 13.5,
            .is_interlaced = true,
            .picture_lines = {{{21, 262}, {284, 525}}},
            .sync = 4.7,
            .rise = 0.14,
            .picture_start = 9.2,
            .front_porch = 1.5,
            .broad_line = 4,
            .broad_halves = 6,
            .broad_end = 429 / 13.5 - 4.7,
            .halves_before = 6,
            .halves_after = 6};
  } else if (system == "480p") {
    spec = {.rate = 80'000'000,
            .lines = 525,
            .line = 858 / 27.0,
            .lead = 16 / 27.0,
            .picture_lines = {{{43, 522}}},
            .sync = 2.33,
            .rise = 0.07,
            .picture_start = 4.52,
            .front_porch = 0.59,
            .broad_line = 7,
            .broad_halves = 12,
            .broad_end = 858 / 27.0 - 2.33};
  } else if (system == "720p") {
    spec = {.rate = 100'000'000,
            .lines = 750,
            .line = 1650 * kT,
            .lead = 110 * kT,
            .picture_lines = {{{26, 745}}},
            .sync = 40 * kT,
            .positive_sync = 40 * kT,
            .rise = 4 * kT,
            .picture_start = 260 * kT,
            .front_porch = 110 * kT,
            .broad_halves = 10,
            .broad_start = 260 * kT,
            .broad_end = 1540 * kT};
  } else if (system == "1080i") {
    spec = {.rate = 100'000'000,
            .lines = 1125,
            .line = 2200 * kT,
            .lead = 88 * kT,
            .is_interlaced = true,
            .picture_lines = {{{21, 560}, {584, 1123}}},
            .sync = 44 * kT,
            .positive_sync = 44 * kT,
            .rise = 4 * kT,
            .picture_start = 192 * kT,
            .front_porch = 88 * kT,
            .broad_halves = 10,
            .broad_start = 132 * kT,
            .broad_end = 1012 * kT,
            .halves_after = 2};
  } else {
    throw std::invalid_argument("There is no system " + system);
  }
  spec.vertical_rise = spec.blanking_rise = spec.rise;
  if (spec.lines == 625) spec.blanking_rise *= 1.5;
  spec.last_front_porch = spec.front_porch;
  spec.line_count = spec.lines;
  return spec;
}

void WaveSpec::add_sync(Wave& wave, int number, int half, double time) const {
  const auto pulse = [&](double start, double end, double edge, double volts) {
    add_gaussian_pulse(wave, rate / 1e6, 0, time + start, time + end, edge, volts);
  };
  const int field = is_interlaced && !has_one_field ? lines : 2 * lines;
  const int place = (2 * (number - broad_line) + half + halves_before + field) % field - halves_before;
  const bool is_broad = place >= 0 && place < broad_halves;
  const bool is_vertical = place < broad_halves + halves_after;
  if (is_broad) pulse(broad_start, broad_end, vertical_rise, low);
  if (positive_sync > 0 && (half == 0 || is_vertical)) {
    pulse(-sync, 0, rise, low);
    pulse(0, positive_sync, rise, high);
  } else if (is_vertical && !is_broad) {
    pulse(0, place < 0 ? width_before : width_after, vertical_rise, low);
  } else if (half == 0 && !is_broad) {
    pulse(0, sync, rise, low);
  }
}

void WaveSpec::add(Wave& wave, int index, int channel, double start, double end, double volts) const {
  const double zero_h = lead + index * line;
  add_gaussian_pulse(wave, rate / 1e6, channel, zero_h + start, zero_h + end, rise, volts);
}

Wave WaveSpec::make() const {
  const double samples_each = rate / 1e6;
  Wave wave(3 * static_cast<std::size_t>(std::lround(line_count * line * samples_each)));
  for (int index = 0; index < line_count; ++index) {
    const int number = (first_line - 1 + index) % lines + 1;
    const double zero_h = lead + index * line;
    for (const auto& [first, last] : picture_lines) {
      for (int channel = 0; channel < 3 && number >= first && number <= last; ++channel) {
        const double shifted = zero_h + delay.at(channel);
        add_gaussian_pulse(wave, samples_each, channel, shifted + picture_start,
                           shifted + line - (number == last ? last_front_porch : front_porch), blanking_rise,
                           colour.at(channel));
      }
    }
    for (int half = 0; half < (is_interlaced ? 2 : 1); ++half)
      add_sync(wave, number, half, zero_h + half * (line / 2 + mid_line_error));
  }
  return wave;
}

void impair_wave(Wave& wave, int rate, const WaveFaults& impairments) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (std::size_t i = 0; i < wave.size() / 3; ++i) {
    const double hum = impairments.hum * std::sin(kTurn * 60 * static_cast<double>(i) / rate);
    for (std::size_t channel = 0; channel < 3; ++channel) {
      float& sample = wave[3 * i + channel];
      const double noise = impairments.noise > 0 ? impairments.noise * normal(random) : 0;
      sample = static_cast<float>((sample + noise) * impairments.gain + impairments.offset[channel] + hum);
    }
  }
}

Wave wave_in(ConstBytes bytes) {
  Wave wave(bytes.size() / sizeof(float));
  if (!wave.empty()) std::memcpy(wave.data(), bytes.data(), wave.size() * sizeof(float));
  return wave;
}

std::vector<double> wave_crossings(const Wave& wave, int channel, double level, double first, double last) {
  std::vector<double> found;
  for (long i = std::lround(first); i < std::lround(last); ++i) {
    const double here = wave.at(3 * i + channel) - level;
    const double next = wave.at(3 * i + 3 + channel) - level;
    if ((here < 0) != (next < 0)) found.push_back(static_cast<double>(i) + here / (here - next));
  }
  return found;
}

double wave_amplitude(const Wave& wave, int channel, double cycles, std::size_t first, std::size_t count) {
  std::complex<double> sum;
  for (std::size_t i = 0; i < count; ++i) {
    const auto place = static_cast<double>(i);
    const double window = 1 - std::cos(kTurn * place / static_cast<double>(count));
    sum += window * wave.at(3 * (first + i) + channel) * std::polar(1.0, kTurn * cycles * place);
  }
  return 2 * std::abs(sum) / static_cast<double>(count);
}

std::vector<Word> sine_planes(int width, int height, double cycles) {
  std::vector<Word> planes;
  for (int row = 0; row < 3 * height; ++row) {
    const double frequency = cycles * (row % 7 + 1) / 7;
    for (int x = 0; x < width; ++x)
      planes.push_back(static_cast<Word>(std::lround(512 + 350 * std::sin(kTurn * frequency * x + row))));
  }
  return planes;
}

double planes_psnr(ConstBytes expected, ConstBytes actual, int width) {
  if (expected.size() != actual.size()) return 0;
  double sum = 0;
  double count = 0;
  for (std::size_t row = 0; row < expected.size() / 2; row += width) {
    for (std::size_t i = row + 8; i < row + width - 8; ++i, ++count)
      sum += std::pow(code_at(expected, i) - code_at(actual, i), 2);
  }
  return 10 * std::log10(876.0 * 876 * count / sum);
}

std::vector<int> differing_rows(ConstBytes expected, ConstBytes actual, int width) {
  if (expected.size() != actual.size()) throw std::invalid_argument("The pictures differ in size.");
  const std::size_t size = 2 * static_cast<std::size_t>(width);
  std::set<int> rows;
  for (std::size_t row = 0; row < expected.size() / size; ++row) {
    if (!std::ranges::equal(expected.subspan(row * size, size), actual.subspan(row * size, size))) {
      rows.insert(static_cast<int>(row % (expected.size() / size / 3)));
    }
  }
  return {rows.begin(), rows.end()};
}

}  // namespace sdi::test
