#include "sdi/j182/tracker.h"

#include <fmt/core.h>

#include <utility>

#include "sdi/j182/diagnosis.h"

namespace sdi::j182 {
namespace {

/// Long enough for ordinary lines to outnumber those of a vertical interval.
constexpr double kSearchSeconds = 3e-3;
constexpr double kLongestLineSeconds = 70e-6;
/// Bounds memory at high sample rates. It is more than a field up to 240 MHz.
constexpr double kMostHeldSamples = 4e6;
constexpr std::size_t kMostDoubtfulLines = 8;
/// How far sinks may look into the next line, in clocks.
constexpr double kLookAhead = 28;

int wrapped(int number, const System& system) {
  return ((number - 1) % system.lines + system.lines) % system.lines + 1;
}

double start_of(const SyncedLine& line) { return line.at(-line.system->zero_h); }

/// The number that `line` has if the signal went on unseen since `last`, or 0 if it is out of step with that.
int number_after_break(const SyncedLine& last, const SyncedLine& line) {
  const double lines = (line.zero_h - last.zero_h) / (last.step * last.system->samples);
  const bool is_in_step = std::abs(lines - std::round(lines)) < 0.01 && lines < 8.0 * last.system->lines;
  if (last.system != line.system || last.number == 0 || !is_in_step) return 0;
  return wrapped(last.number + static_cast<int>(std::lround(lines)), *line.system);
}

}  // namespace

Tracker::Tracker(const WaveFormat& format, LineSink& sink) : window_(format), sink_(&sink) {
  if (format.channels != 1 && format.channels != 3) {
    throw Error(fmt::format("A waveform has one channel or three, not {}.", format.channels));
  }
  if (!is_fast_enough(format.rate, systems().front())) {
    throw Error(
        fmt::format("The sample rate of {} Hz is too low: even 480i needs 6.75 MHz, half of its pixel clock.",
                    format.rate));
  }
}

void Tracker::push(ConstBytes bytes) {
  while (!bytes.empty()) {
    bytes = window_.append(bytes);
    counts_.replaced_samples = window_.replaced_samples();
    advance(false);
  }
}

void Tracker::finish() {
  advance(true);
  while (!doubtful_.empty() && !doubtful_.back().has_sync) doubtful_.pop_back();
  for (const SyncedLine& line : std::exchange(doubtful_, {})) accept(line);
  release(held_.size());
}

SyncStatus Tracker::status() const {
  return {window_.end(), settled(), lock_.has_value(), counts_, diagnosis(), oddities_.sentences()};
}

double Tracker::settled() const {
  if (!held_.empty()) return start_of(held_.front());
  if (!doubtful_.empty()) return start_of(doubtful_.front());
  return lock_ ? start_of(lock_->expected()) : static_cast<double>(search_from_);
}

Diagnosis Tracker::diagnosis() const {
  const auto replaced = static_cast<std::int64_t>(window_.replaced_samples());
  if (counts_.sound_lines == 0 && replaced > 0) {
    // A few in each line leave a picture, but nothing that can be measured.
    return {20 * replaced > window_.end() ? Diagnosis::Kind::unusable : Diagnosis::Kind::foreign_sync,
            fmt::format("No line is whole: {} of {} samples are not numbers, or lie beyond 16 V. F32LE "
                        "samples must be in volts.",
                        replaced, window_.end() * format().channels)};
  }
  if (last_ && counts_.numbered_lines == 0) {
    return {Diagnosis::Kind::foreign_sync,
            fmt::format("The line sync is that of {}, but {} lines hold no vertical sync of that system.",
                        last_->system->name, counts_.lines)};
  }
  return diagnosis_;
}

void Tracker::advance(bool is_at_end) {
  while (lock_ ? track(is_at_end) : search(is_at_end)) {
  }
  const double history =
      lock_ ? 1.1 * lock_->expected().step * lock_->system().samples : kLongestLineSeconds * format().rate;
  window_.discard_before(static_cast<std::int64_t>(settled() - history));
}

bool Tracker::search(bool is_at_end) {
  const auto block = static_cast<std::int64_t>(std::min(kSearchSeconds * format().rate, kMostHeldSamples));
  const std::int64_t end = std::min(search_from_ + block, window_.end());
  const bool is_short = end - search_from_ < block;
  if (end <= search_from_ || (is_short && !is_at_end)) return false;

  acquire(end);
  if (!lock_ && last_ && format().channels == 3) acquire_rotated(end);
  if (lock_) {
    locked_ = &lock_->system();
    const System& found = *locked_;
    const bool goes_on =
        system_ != nullptr && &with_scan(found, system_->is_interlaced(), system_->field_lines()) == system_;
    if (!goes_on) {
      system_ = &found;
      // 240p and 288p have the lines of 480i and 576i, and only a second vertical sync tells them apart.
      knows_scan_ = !with_scan(found, false).is_single_field();
    }
    is_new_lock_ = true;
    has_vertical_ = false;
    run_ = {};
    diagnosis_ = {};
    return true;
  }
  if (diagnosis_.kind != Diagnosis::Kind::unusable) {
    Diagnosis found = diagnose(window_, search_from_, end);
    if (found.kind > diagnosis_.kind) diagnosis_ = std::move(found);
  }
  search_from_ = is_short ? end : search_from_ + block / 2;
  return true;
}

void Tracker::acquire(std::int64_t end) {
  if (const std::optional<PulseTrain> train = find_pulses(window_, 0, search_from_, end)) {
    lock_ = LineLock::acquire(window_, *train, static_cast<double>(search_from_));
  }
}

// Sync that was on the first channel and is now on just one other has been moved there by a lost value.
void Tracker::acquire_rotated(std::int64_t end) {
  const auto has_sync = [&](int channel) {
    const std::optional<PulseTrain> train = find_pulses(window_, channel, search_from_, end);
    return train && system_of(*train, format().rate) != nullptr;
  };
  const bool is_on_second = has_sync(1);
  if (is_on_second == has_sync(2)) return;
  const int channel = is_on_second ? 1 : 2;
  window_.rotate(channel);
  acquire(end);
  if (lock_) {
    ++counts_.channel_slips;
  } else {
    window_.rotate(3 - channel);
  }
}

bool Tracker::track(bool is_at_end) {
  const SyncedLine expected = lock_->expected();
  const System& system = *system_;
  const double end = expected.at(system.samples - system.zero_h);
  double needed = end + (kLookAhead + overhang_of(system)) * expected.step + lock_->reach();
  // Samples on the pixel clock need no filter, so a frame's last line need not wait for the next frame.
  const bool ends_frame = last_ && last_->number == system.lines - 1;
  if (ends_frame && Resampler::is_copy(expected.zero_h, expected.step, system.samples)) needed = end - 0.5;
  if (is_at_end) needed = expected.at(system.samples / 2.0);
  if (needed > static_cast<double>(window_.end())) return false;

  doubtful_.push_back(lock_->next(window_));
  const bool is_cut = end - 4 * expected.step > static_cast<double>(window_.end());
  if (is_cut) doubtful_.back().is_damaged = true;
  if (doubtful_.back().is_on_time) {
    for (const SyncedLine& line : doubtful_) accept(line);
    doubtful_.clear();
  } else if (doubtful_.size() > kMostDoubtfulLines) {
    lose_lock();
  }
  return true;
}

void Tracker::lose_lock() {
  const SyncedLine& first = doubtful_.front();
  // The search must move on even if the lock gave no line.
  const double resume = is_new_lock_ ? doubtful_.back().zero_h : start_of(first) - 8 * first.step;
  search_from_ = std::max(search_from_ + 1, static_cast<std::int64_t>(resume));
  if (!is_new_lock_) ++counts_.locks_lost;
  doubtful_.clear();
  lock_.reset();
  release(held_.size());
}

void Tracker::accept(SyncedLine line) {
  line.system = system_;
  line.follows_break = std::exchange(is_new_lock_, false);
  line.follows_loss = line.follows_break && last_;
  if (last_ && last_->number > 0) {
    line.number =
        line.follows_break ? number_after_break(*last_, line) : wrapped(last_->number + 1, *system_);
  }
  line.lacks_equalising = timing_of(*system_).equalising_width > 0 && last_ && last_->ends_vertical &&
                          line.is_on_time && !line.is_damaged && !line.follows_break &&
                          !line.is_low_after_middle;
  held_.push_back(line);
  if (line.is_broad[0] && line.is_broad[1]) run_.is_unbroken = line.is_low_after_middle;
  for (int half = 0; half < 2; ++half) {
    if (line.is_broad.at(half)) {
      ++run_.length;
    } else {
      if (run_.length > 0) end_broad_run(half);
      run_.has_start = true;
    }
    if (run_.since_vertical) run_.since_vertical = std::min(*run_.since_vertical + 1, 4 * system_->lines);
  }
  last_ = held_.back();

  const bool has_waited_enough = std::ssize(held_) > locked_->lines + 2 * broad_halves_of(*system_) ||
                                 line.zero_h - held_.front().zero_h > kMostHeldSamples;
  knows_scan_ |= has_vertical_ && has_waited_enough;
  release(has_vertical_ && knows_scan_ ? held_.size() : static_cast<std::size_t>(has_waited_enough));
}

const System& Tracker::scan_shown(int field_halves) {
  // The 1080i and 1080p of one line rate differ in their broad pulses, and 480i and 240p in their fields.
  if (system_->is_hd()) return with_scan(*system_, !run_.is_unbroken);
  const double lines = field_halves / 2.0;
  const bool repeats = std::exchange(run_.previous_field, field_halves) == field_halves;
  if (std::abs(lines - system_->field_lines()) > kMostSlippedLines) return *system_;
  const bool is_interlaced = field_halves % 2 == 1;
  // A single field that is a line short or long is damaged, unless that repeats.
  if (std::exchange(knows_scan_, true) && is_interlaced == system_->is_interlaced() && !repeats)
    return *system_;
  return with_scan(*locked_, is_interlaced, lines);
}

// `half` of the newest line is the first without a broad pulse.
void Tracker::end_broad_run(int half) {
  const int nominal = broad_halves_of(*system_);
  const int seen = std::exchange(run_.length, 0);
  const int length = run_.has_start ? seen : std::max(seen, nominal);
  const int start = (length + half) % 2;
  if (length <= nominal / 2 || length > 2 * nominal || (start == 1 && !has_mid_line_pulses(*locked_))) return;
  // Once the lines have numbers, a run of the wrong length is taken for damage, unless it repeats.
  const bool repeats = std::exchange(run_.previous_length, seen) == seen;
  if (has_vertical_ && length != nominal && !repeats) return;

  const int field_halves = std::exchange(run_.since_vertical, length).value_or(length) - length;
  const System* const before = std::exchange(system_, &scan_shown(field_halves));
  const int last = first_broad_line(*system_, system_->is_interlaced() ? start : 0) + (start + length) / 2;
  SyncedLine& newest = held_.back();
  newest.ends_vertical = true;
  newest.is_renumbered = has_vertical_ && system_ == before && last != newest.number;
  if (newest.is_renumbered) ++counts_.field_jumps;
  int number = last - static_cast<int>(held_.size());
  for (SyncedLine& line : held_) {
    line.system = system_;
    line.number = wrapped(++number, *system_);
  }
  has_vertical_ = true;
}

void Tracker::release(std::size_t lines) {
  for (; lines > 0; --lines) {
    SyncedLine line = held_.front();
    held_.pop_front();
    const bool is_hidden = std::exchange(follows_broad_, line.is_broad[1]) || line.is_broad[0];
    line.lacks_serration =
        !line.has_sync && is_hidden && line.number > 0 && is_in_vertical_sync(*line.system, line.number);
    oddities_.add(line);
    ++counts_.lines;
    if (line.number > 0) ++counts_.numbered_lines;
    if (line.has_sync && !line.is_damaged) ++counts_.sound_lines;
    if (!line.has_sync && !line.lacks_serration) ++counts_.lines_without_sync;
    sink_->take(line, window_);
  }
}

}  // namespace sdi::j182
