#include "sdi/j182/tracker.h"

#include <fmt/core.h>

#include <utility>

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

Tracker::Tracker(const WaveFormat& format, LineSink& sink, TrackerCounts& counts)
    : window_(format), sink_(&sink), counts_(&counts) {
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
    const std::uint64_t replaced = window_.replaced_samples();
    bytes = window_.append(bytes);
    counts_->replaced_samples += window_.replaced_samples() - replaced;
    advance(false);
  }
}

void Tracker::finish() {
  advance(true);
  while (!doubtful_.empty() && !doubtful_.back().has_sync) doubtful_.pop_back();
  for (const SyncedLine& line : std::exchange(doubtful_, {})) accept(line);
  release(held_.size());
}

double Tracker::settled() const {
  if (!held_.empty()) return start_of(held_.front());
  if (!doubtful_.empty()) return start_of(doubtful_.front());
  return lock_ ? start_of(lock_->expected()) : static_cast<double>(search_from_);
}

Diagnosis Tracker::diagnosis() const {
  const auto replaced = static_cast<std::int64_t>(window_.replaced_samples());
  if (counts_->sound_lines == 0 && replaced > 0) {
    // A few in each line leave a picture, but nothing that can be measured.
    return {20 * replaced > samples() ? Diagnosis::Kind::unusable : Diagnosis::Kind::foreign_sync,
            fmt::format("No line is whole: {} of {} samples are not numbers, or lie beyond 16 V. F32LE "
                        "samples must be in volts.",
                        replaced, samples() * format().channels)};
  }
  if (last_ && counts_->numbered_lines == 0) {
    return {Diagnosis::Kind::foreign_sync,
            fmt::format("The line sync is that of {}, but {} lines hold no vertical sync of that system.",
                        last_->system->name, counts_->lines)};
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

  if (const std::optional<PulseTrain> train = find_pulses(window_, 0, search_from_, end)) {
    lock_ = LineLock::acquire(window_, *train, static_cast<double>(search_from_));
  }
  if (lock_) {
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

bool Tracker::track(bool is_at_end) {
  if (!lock_) return false;
  const SyncedLine expected = lock_->expected();
  const System& system = lock_->system();
  const double end = expected.at(system.samples - system.zero_h);
  double needed = end + kLookAhead * expected.step + lock_->reach();
  // No filter runs on the generator's own samples, so its frames need not wait for the next one.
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
  if (!is_new_lock_) ++counts_->locks_lost;
  doubtful_.clear();
  lock_.reset();
  release(held_.size());
}

void Tracker::accept(SyncedLine line) {
  const System& system = *line.system;
  line.follows_break = std::exchange(is_new_lock_, false);
  if (last_ && last_->number > 0) {
    line.number = line.follows_break ? number_after_break(*last_, line) : wrapped(last_->number + 1, system);
  }
  held_.push_back(line);
  for (int half = 0; half < 2; ++half) {
    if (line.is_broad.at(half)) {
      ++run_.length;
    } else {
      if (run_.length > 0) end_broad_run(half);
      run_.has_start = true;
    }
  }
  last_ = held_.back();

  const bool has_waited_enough = std::ssize(held_) > system.lines + system.broad_halves() ||
                                 line.zero_h - held_.front().zero_h > kMostHeldSamples;
  release(has_vertical_ ? held_.size() : static_cast<std::size_t>(has_waited_enough));
}

// `half` of the newest line is the first without a broad pulse.
void Tracker::end_broad_run(int half) {
  const System& system = *held_.back().system;
  const int nominal = system.broad_halves();
  const int seen = std::exchange(run_.length, 0);
  const int length = run_.has_start ? seen : std::max(seen, nominal);
  const int field = (length + half) % 2;
  if (length <= nominal / 2 || length > 2 * nominal || (field == 1 && !system.is_interlaced())) return;
  // Once the lines have numbers, a run of the wrong length is taken for damage, unless it repeats.
  const bool repeats = std::exchange(run_.previous_length, seen) == seen;
  if (has_vertical_ && length != nominal && !repeats) return;

  const int last = system.first_broad_line(field) + (field + length) / 2;
  if (has_vertical_ && last != held_.back().number) ++counts_->field_jumps;
  int number = last - static_cast<int>(held_.size());
  for (SyncedLine& line : held_) line.number = wrapped(++number, system);
  has_vertical_ = true;
}

void Tracker::release(std::size_t lines) {
  for (; lines > 0; --lines) {
    const SyncedLine line = held_.front();
    held_.pop_front();
    ++counts_->lines;
    if (line.number > 0) ++counts_->numbered_lines;
    if (line.has_sync && !line.is_damaged) ++counts_->sound_lines;
    if (!line.has_sync) ++counts_->lines_without_sync;
    sink_->take(line, window_);
  }
}

}  // namespace sdi::j182
