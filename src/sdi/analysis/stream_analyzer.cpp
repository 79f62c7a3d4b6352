#include "sdi/analysis/stream_analyzer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdi {

StreamAnalyzer::StreamAnalyzer(ReceiverOptions options) : options_(std::move(options)) {
  collector_.on_frame = [this](const ReceivedFrame& frame) { take(frame); };
  collector_.on_fault = [this](const Fault& fault) {
    if (fault.kind != FaultKind::signal_lost) return add_late_fault({number_, fault});
    owes_loss_ = true;
    if (!collector_.has_open_frame()) place_loss_after_frame();
  };
}

Receiver& StreamAnalyzer::receiver() {
  return receiver_ ? *receiver_ : receiver_.emplace(options_, collector_);
}

void StreamAnalyzer::push(ConstBytes bytes) {
  try {
    receiver().push(bytes);
  } catch (...) {
    receiver_.reset();
    throw;
  }
}

void StreamAnalyzer::drain() {
  if (std::optional<Receiver> last = std::exchange(receiver_, std::nullopt)) last->finish();
  place_loss_after_frame();
  // Where the first line's number is a guess, so is the last's.
  if (!cut_.empty() && report_.signal &&
      (report_.signal->certainty.first_line == Certainty::seen || !report_.is_fragment()))
    report_.add_note(fmt::format("The input ends inside frame {}, which is incomplete from line {} on.",
                                 number_, cut_.front().line));
  restart(options_);
}

void StreamAnalyzer::restart(ReceiverOptions options) {
  options_ = std::move(options);
  receiver_.reset();
  analyzer_.reset();
  cut_.clear();
  owes_loss_ = false;
  is_at_start_ = true;
}

void StreamAnalyzer::take(const ReceivedFrame& frame) {
  Faults faults = frame.faults;
  const auto hole = std::ranges::find_if(faults, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines && (fault.line > 1 || !is_at_start_);
  });
  if (hole != faults.end() && std::exchange(owes_loss_, false))
    faults.push_back({FaultKind::signal_lost, hole->line});
  place_loss_after_frame();
  confirm_cut();
  const double step = is_at_start_ ? 1 : static_cast<double>(frame.first_bit - last_first_bit_) / last_bits_;
  if (report_.frames > 0) number_ += std::max(std::llround(step), 1LL);
  if (report_.frames == 0) note_lead_in(frame);
  last_first_bit_ = frame.first_bit;
  last_bits_ = frame.bits;
  Format format = frame.signal.format;
  format.packing = frame.memory.packing;
  analyse(frame.signal, format, frame.memory.bytes, faults, &frame);
}

void StreamAnalyzer::note_lead_in(const ReceivedFrame& frame) {
  const double line_bits = frame.bits / frame.signal.format.raster().total_lines;
  auto start = static_cast<double>(frame.first_bit);
  for (const Fault& fault : frame.faults) {
    if (fault.kind == FaultKind::missing_lines && fault.line == 1) start -= fault.amount * line_bits;
  }
  if (start > line_bits) report_.add_note(fmt::format("The first {:.0f} bytes were passed over.", start / 8));
}

void StreamAnalyzer::add_frame(const Format& format, ConstBytes bytes, const Faults& repairs) {
  confirm_cut();
  if (report_.frames > 0) ++number_;
  analyse({.format = format}, format, bytes, repairs, nullptr);
}

void StreamAnalyzer::analyse(const Signal& signal, const Format& format, ConstBytes bytes,
                             const Faults& repairs, const ReceivedFrame* received) {
  if (!analyzer_ || analyzer_->origin() != signal.format) analyzer_.emplace(signal.format, format.packing);
  FrameAnalysis analysis = analyzer_->analyse(bytes, repairs, received != nullptr);
  set_cuts_aside(signal, analysis.faults);
  is_at_start_ = false;
  report_.add_frame(number_, signal, analysis);
  if (on_frame) on_frame({number_, format, bytes, analysis, received});
}

void StreamAnalyzer::set_cuts_aside(const Signal& signal, Faults& faults) {
  const int total_lines = signal.format.raster().total_lines;
  const bool is_numbered = signal.certainty.first_line == Certainty::seen;
  int first_line = 1;
  std::erase_if(faults, [&](const Fault& fault) {
    if (fault.kind != FaultKind::missing_lines) return false;
    const int next_line = fault.line - fault.amount;
    if (is_at_start_ && fault.line == 1) {
      if (is_numbered)
        report_.add_note(fmt::format("The input begins at line {} of frame {}.", next_line, number_));
      first_line = next_line;
      return true;
    }
    if (next_line > total_lines) cut_ = {fault};
    return next_line > total_lines;
  });
  if (is_at_start_ && !is_numbered) {
    report_.add_assumption(fmt::format(
        "Neither line numbers nor F and V fix the place of these lines, so the first is taken for line {}.",
        first_line));
  }
  // A transport that stops inside a line calls the rest lost.
  while (!faults.empty() && faults.back().kind == FaultKind::lost_words &&
         faults.back().line + 1 >= (cut_.empty() ? total_lines + 1 : cut_.front().line)) {
    cut_.insert(cut_.begin(), faults.back());
    faults.pop_back();
  }
}

void StreamAnalyzer::confirm_cut() {
  for (const Fault& fault : std::exchange(cut_, {})) add_late_fault({number_, fault});
}

void StreamAnalyzer::place_loss_after_frame() {
  if (!std::exchange(owes_loss_, false)) return;
  const StreamFault loss{!cut_.empty() || report_.frames == 0 ? number_ : number_ + 1,
                         {FaultKind::signal_lost, cut_.empty() ? 1 : cut_.front().line}};
  confirm_cut();
  add_late_fault(loss);
}

void StreamAnalyzer::add_late_fault(const StreamFault& fault) {
  report_.add_fault(fault);
  if (on_late_fault) on_late_fault(fault);
}

}  // namespace sdi
