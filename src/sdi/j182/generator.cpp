#include "sdi/j182/generator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sdi/j182/aspect_signal.h"
#include "sdi/j182/row_sampler.h"
#include "sdi/j182/upsampler.h"

namespace sdi::j182 {
namespace {

/// The last edge of a line ends in the next, so each line's samples are taken this many clocks late.
constexpr int kLineOverhang = 6;

/// From the middle of a sine-squared edge to its end, given its time from 10% to 90%.
double half_edge_of(double rise) { return rise / 0.590334 / 2; }

/// Goes from 0 to 1 as x goes from -1 to 1. The series is that of sin(x π/2), good to 4 parts in a million.
float sine_squared_edge(double x) {
  const double x2 = x * x;
  const double sine =
      x * (1.5707963 + x2 * (-0.6459641 + x2 * (0.0796926 + x2 * (-0.0046818 + x2 * 0.000157))));
  return static_cast<float>(0.5 + 0.5 * sine);
}

/// A frame's length at the pixel clock, in the unit of Generator::State's `frame_ticks_`.
std::int64_t clock_ticks_of(const System& system) {
  return std::int64_t{system.samples} * system.lines * system.rate.num;
}

std::int64_t frame_ticks_at(const System& system, int rate) {
  if (rate < system.whole_clock()) {
    throw Error(fmt::format("{} needs at least {} samples a second, not {}. Add audioresample for fewer.",
                            system.name, system.whole_clock(), rate));
  }
  return rate == system.whole_clock() ? clock_ticks_of(system) : std::int64_t{rate} * system.rate.den;
}

const System& checked(const System& system, const WaveFormat& format) {
  const auto row = std::ranges::find(systems(), system.name, &System::name);
  if (row == systems().end() || row->is_single_field())
    throw Error(fmt::format("\"{}\" is no system that can be made.", system.name));
  if (format.channels != 3)
    throw Error(fmt::format("Waveforms are made with three channels, not {}.", format.channels));
  return *row;
}

}  // namespace

class [[gnu::visibility("hidden")]] Generator::State {
 public:
  State(const System& system, Levels levels, const WaveFormat& format);

  std::optional<Aspect> aspect;

  std::int64_t samples_before(int line) const;
  void render(const Source& picture, LineRange lines, Bytes to);
  void next_frame();

 private:
  /// The output samples of one line.
  struct Stretch {
    double start;  ///< The time of the first, from 0H.
    int count;
  };

  /// In samples, from the start of the frame to its first sample.
  double lag() const;
  int first_from(const Stretch& stretch, double time) const;
  void draw_picture(const Stretch& stretch, Interval gate, const Source& picture, int row);
  /// Calls `apply(index, weight)` on the edges of a pulse, and returns the range of indexes between them.
  template <class Apply>
  std::pair<int, int> shape(const Stretch& stretch, Interval pulse, double rise, Apply apply) const;
  void add_pulse(const Stretch& stretch, Interval pulse, double rise, double volts);
  void add_pulses(const Stretch& stretch, int line);

  const System* system_;
  Volts volts_;
  WaveFormat format_;
  /// A frame lasts `frame_ticks_ / rate.num` samples. Its start lies `phase_` such ticks after a sample.
  std::int64_t frame_ticks_;
  std::int64_t phase_ = 0;
  double step_;  ///< Clocks to an output sample.
  RowSampler sampler_;
  std::optional<RowResampler> resampler_;    ///< Made when a row first needs it.
  std::optional<Upsampler> luma_upsampler_;  ///< These two are faster, where the rate and the picture allow.
  std::optional<Upsampler> chroma_upsampler_;
  Rows row_;  ///< At the pixel clock, on its way to another rate.
  Rows line_;
  std::vector<Pulse> pulses_;
};

Generator::State::State(const System& system, Levels levels, const WaveFormat& format)
    : system_(&system),
      volts_(volts_of(system, levels)),
      format_(format),
      frame_ticks_(frame_ticks_at(system, format.rate)),
      step_(static_cast<double>(clock_ticks_of(system)) / static_cast<double>(frame_ticks_)),
      sampler_(system, volts_),
      row_(system.width),
      line_(static_cast<int>((system.samples + kLineOverhang) / step_) + 2) {
  if (format.rate == system.whole_clock()) return;
  const std::int64_t clocks = clock_ticks_of(system);
  const auto row_length = static_cast<int>(system.width / step_);
  luma_upsampler_ = Upsampler::make(clocks, frame_ticks_, row_length);
  chroma_upsampler_ = Upsampler::make(clocks, 2 * frame_ticks_, row_length);
}

double Generator::State::lag() const {
  return phase_ == 0 ? 0 : 1 - static_cast<double>(phase_) / system_->rate.num;
}

std::int64_t Generator::State::samples_before(int line) const {
  if (line == 1) return 0;
  const int ticks = system_->rate.num;
  if (line > system_->lines) return (phase_ + frame_ticks_ + ticks - 1) / ticks - (phase_ > 0 ? 1 : 0);
  return static_cast<std::int64_t>(
      std::ceil(((line - 1) * system_->samples + kLineOverhang) / step_ - lag()));
}

void Generator::State::next_frame() { phase_ = (phase_ + frame_ticks_) % system_->rate.num; }

int Generator::State::first_from(const Stretch& stretch, double time) const {
  return std::clamp(static_cast<int>(std::ceil((time - stretch.start) / step_)), 0, stretch.count);
}

template <class Apply>
std::pair<int, int> Generator::State::shape(const Stretch& stretch, Interval pulse, double rise,
                                            Apply apply) const {
  const double half_edge = half_edge_of(rise);
  const int top = first_from(stretch, pulse.start + half_edge);
  const int fall = first_from(stretch, pulse.end - half_edge);
  const int end = first_from(stretch, pulse.end + half_edge);
  for (int i = first_from(stretch, pulse.start - half_edge); i < top; ++i) {
    apply(i, sine_squared_edge((stretch.start + i * step_ - pulse.start) / half_edge));
  }
  for (int i = fall; i < end; ++i) {
    apply(i, sine_squared_edge((pulse.end - stretch.start - i * step_) / half_edge));
  }
  return {top, fall};
}

void Generator::State::add_pulse(const Stretch& stretch, Interval pulse, double rise, double volts) {
  const auto level = static_cast<float>(volts);
  float* const luma = line_[0];
  const auto [top, fall] =
      shape(stretch, pulse, rise, [=](int i, float weight) { luma[i] += weight * level; });
  for (float& sample : std::span(luma + top, luma + fall)) sample += level;
}

void Generator::State::add_pulses(const Stretch& stretch, int line) {
  const Interval gate = unblanked(*system_, line);
  if (aspect && carries_aspect(*system_, line)) {
    const AspectWave wave = aspect_wave(*system_, *aspect);
    for (const Interval& pulse : wave.pulses)
      add_pulse(stretch, pulse, rise_time_of(*system_), wave.height * volts_.white);
  } else if (volts_.black > 0 && gate.end > 0) {
    add_pulse(stretch, gate, blanking_rise_of(*system_), volts_.black);
  }
  sync_pulses(*system_, line - 1, pulses_);
  if (const Interval last = pulses_.back().time;
      last.end > system_->samples - system_->zero_h && overhang_of(*system_) > 0)
    add_pulse(stretch, {last.start - system_->samples, last.end - system_->samples}, rise_time_of(*system_),
              -volts_.sync);
  sync_pulses(*system_, line, pulses_);
  for (const Pulse& pulse : pulses_)
    add_pulse(stretch, pulse.time, rise_time_of(*system_), pulse.polarity * volts_.sync);
}

void Generator::State::draw_picture(const Stretch& stretch, Interval gate, const Source& picture, int row) {
  const double half_edge = half_edge_of(blanking_rise_of(*system_));
  const int first = first_from(stretch, gate.start - half_edge);
  const int end = first_from(stretch, gate.end + half_edge);
  const double origin = stretch.start - system_->picture_start(system_->width);
  const Channels channels = line_.from(0);
  if (format_.rate == system_->whole_clock()) {
    sampler_.read(picture, row, line_.from(-static_cast<int>(std::lround(origin))));
  } else if (luma_upsampler_ && chroma_upsampler_ && sampler_.has_codes(picture)) {
    const auto [luma, blue, red] = sampler_.read_codes(std::get<ConstPicture>(picture), row);
    const double place = origin + first * step_;
    luma_upsampler_->read(luma.codes, luma.to_volts, place, channels[0] + first, end - first);
    chroma_upsampler_->read(blue.codes, blue.to_volts, place / 2, channels[1] + first, end - first);
    chroma_upsampler_->read(red.codes, red.to_volts, place / 2, channels[2] + first, end - first);
  } else {
    sampler_.read(picture, row, row_.from(0));
    if (!resampler_) resampler_.emplace(step_);
    resampler_->read({row_[0], row_[1], row_[2]}, origin + first * step_, step_, line_.from(first),
                     end - first);
  }
  for (float* const samples : channels) {
    std::fill(samples, samples + first, 0.0F);
    std::fill(samples + end, samples + stretch.count, 0.0F);
  }
  shape(stretch, gate, blanking_rise_of(*system_), [=](int i, float weight) {
    for (float* const samples : channels) samples[i] *= weight;
  });
}

void Generator::State::render(const Source& picture, LineRange lines, Bytes to) {
  check_picture(picture, *system_);
  if (lines.first < 1 || lines.first > lines.last || lines.last > system_->lines)
    throw Error(fmt::format("{} has no lines {} to {}.", system_->name, lines.first, lines.last));
  const std::int64_t first = samples_before(lines.first);
  if (const std::size_t needed = (samples_before(lines.last + 1) - first) * format_.bytes();
      to.size() < needed)
    throw Error(fmt::format("These lines of {} need {} bytes, not {}.", system_->name, needed, to.size()));
  const std::vector<int> rows = rows_by_line(*system_, format_of(picture).order);
  const auto merge =
      format_.type == SampleType::s16 ? kernels<WaveKernels>().merge_s16 : kernels<WaveKernels>().merge_f32;

  for (int line = lines.first; line <= lines.last; ++line) {
    const std::int64_t before = samples_before(line);
    const double zero_h = (line - 1) * system_->samples + system_->zero_h;
    const Stretch stretch{(static_cast<double>(before) + lag()) * step_ - zero_h,
                          static_cast<int>(samples_before(line + 1) - before)};
    if (rows.at(line) >= 0) {
      draw_picture(stretch, unblanked(*system_, line), picture, rows[line]);
    } else {
      for (float* const channel : line_.from(0)) std::fill_n(channel, stretch.count, 0.0F);
    }
    add_pulses(stretch, line);
    merge(line_.from(0), &to[(before - first) * format_.bytes()], stretch.count);
  }
}

Generator::Generator(const System& system, Levels levels, const WaveFormat& format)
    : state_(std::make_unique<State>(checked(system, format), levels, format)) {}
Generator::Generator(Generator&&) noexcept = default;
Generator& Generator::operator=(Generator&&) noexcept = default;
Generator::~Generator() = default;

void Generator::set_aspect(std::optional<Aspect> aspect) { state_->aspect = aspect; }
std::int64_t Generator::samples_before(int line) const { return state_->samples_before(line); }
void Generator::render(const Source& picture, LineRange lines, Bytes to) {
  state_->render(picture, lines, to);
}
void Generator::next_frame() { state_->next_frame(); }

}  // namespace sdi::j182
