#include "sdi/analysis/analyzer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sdi/analysis/frame_analyzer.h"
#include "sdi/analysis/stream_report.h"
#include "sdi/receiver/frame_collector.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] Analyzer::State {
  void take(const ReceivedFrame& frame);
  void take_fault(const Fault& fault, bool has_open_frame);
  Faults with_loss_placed(Faults faults);
  void note_lead_in(const ReceivedFrame& frame);
  void analyse(const Signal& signal, const Format& format, ConstBytes bytes, const Faults& repairs,
               const ReceivedFrame* received);
  void set_cuts_aside(const Signal& signal, Faults& faults);
  void place_loss_after_frame();
  void add_late_fault(const StreamFault& fault);
  void confirm_cut();

  ReceiverOptions options;
  FrameCollector collector;
  std::optional<Receiver> receiver;
  std::optional<FrameAnalyzer> checks;
  StreamReport report;
  std::function<void(const AnalysedFrame&)> on_frame;
  std::function<void(const StreamFault&)> on_late_fault;

  std::uint64_t number = 0;
  bool is_at_start = true;
  bool owes_loss = false;  ///< The frame that is open will show where the signal was lost.
  Faults cut;              ///< The end of the last frame is missing. These are faults if more follows.
  int loss_line = 0;       ///< Where in the last frame the signal was lost, if it was.
  std::int64_t last_first_bit = 0;
  double last_bits = 0;
};

void Analyzer::State::take_fault(const Fault& fault, bool has_open_frame) {
  if (fault.kind != FaultKind::signal_lost) return add_late_fault({number, fault});
  owes_loss = true;
  if (!has_open_frame) place_loss_after_frame();
}

/// Settles what is owed before a frame with these faults: a loss of signal is put where its lines go missing.
Faults Analyzer::State::with_loss_placed(Faults faults) {
  const auto hole = std::ranges::find_if(faults, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines && (fault.line > 1 || !is_at_start);
  });
  loss_line = hole != faults.end() && std::exchange(owes_loss, false) ? hole->line : 0;
  if (loss_line > 0) faults.push_back({FaultKind::signal_lost, loss_line});
  place_loss_after_frame();
  confirm_cut();
  return faults;
}

void Analyzer::State::take(const ReceivedFrame& frame) {
  const Faults faults = with_loss_placed(frame.faults);
  const double step = is_at_start ? 1 : static_cast<double>(frame.first_bit - last_first_bit) / last_bits;
  if (report.frames > 0) number += std::max(std::llround(step), 1LL);
  if (report.frames == 0) note_lead_in(frame);
  last_first_bit = frame.first_bit;
  last_bits = frame.bits;
  Format format = frame.signal.format;
  format.packing = frame.memory.packing;
  analyse(frame.signal, format, frame.memory.bytes, faults, &frame);
}

void Analyzer::State::note_lead_in(const ReceivedFrame& frame) {
  const double line_bits = frame.bits / frame.signal.format.raster().total_lines;
  auto start = static_cast<double>(frame.first_bit);
  for (const Fault& fault : frame.faults) {
    if (fault.kind == FaultKind::missing_lines && fault.line == 1) start -= fault.amount * line_bits;
  }
  if (start > line_bits) report.add_note(fmt::format("The first {:.0f} bytes were passed over.", start / 8));
}

void Analyzer::State::analyse(const Signal& signal, const Format& format, ConstBytes bytes,
                              const Faults& repairs, const ReceivedFrame* received) {
  if (!checks || checks->origin() != signal.format) checks.emplace(signal.format, format.packing);
  FrameAnalysis analysis = checks->analyse(bytes, repairs, received != nullptr);
  set_cuts_aside(signal, analysis.faults);
  is_at_start = false;
  report.add_frame(number, signal, analysis);
  if (on_frame) on_frame({number, format, bytes, analysis, received});
}

/// Lines that are missing because the input begins or ends inside a frame are no fault. Those at the end wait
/// in `cut`, and confirm_cut() reports them if more input follows.
void Analyzer::State::set_cuts_aside(const Signal& signal, Faults& faults) {
  const int total_lines = signal.format.raster().total_lines;
  const bool is_numbered = signal.certainty.first_line == Certainty::seen;
  int first_line = 1;
  std::erase_if(faults, [&](const Fault& fault) {
    if (fault.kind != FaultKind::missing_lines) return false;
    const int next_line = fault.line - fault.amount;
    if (is_at_start && fault.line == 1) {
      if (is_numbered)
        report.add_note(fmt::format("The input begins at line {} of frame {}.", next_line, number));
      first_line = next_line;
      return true;
    }
    if (next_line > total_lines) cut = {fault};
    return next_line > total_lines;
  });
  if (is_at_start && !is_numbered) {
    report.add_assumption(fmt::format(
        "Neither line numbers nor F and V fix the place of these lines, so the first is taken for line {}.",
        first_line));
  }
  // A transport that stops inside a line calls the rest lost.
  while (!faults.empty() && faults.back().kind == FaultKind::lost_words &&
         faults.back().line + 1 >= (cut.empty() ? total_lines + 1 : cut.front().line)) {
    cut.insert(cut.begin(), faults.back());
    faults.pop_back();
  }
}

void Analyzer::State::confirm_cut() {
  for (const Fault& fault : std::exchange(cut, {})) add_late_fault({number, fault});
}

void Analyzer::State::place_loss_after_frame() {
  if (!std::exchange(owes_loss, false)) return;
  const StreamFault loss{!cut.empty() || report.frames == 0 ? number : number + 1,
                         {FaultKind::signal_lost, cut.empty() ? 1 : cut.front().line}};
  confirm_cut();
  add_late_fault(loss);
}

void Analyzer::State::add_late_fault(const StreamFault& fault) {
  report.add_fault(fault);
  if (on_late_fault) on_late_fault(fault);
}

Analyzer::Analyzer(ReceiverOptions options) : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.options = std::move(options);
  state.collector.on_frame = [&state](const ReceivedFrame& frame) { state.take(frame); };
  state.collector.on_fault = [&state](const Fault& fault) {
    state.take_fault(fault, state.collector.has_open_frame());
  };
}

Analyzer::Analyzer(Analyzer&&) noexcept = default;
Analyzer& Analyzer::operator=(Analyzer&&) noexcept = default;
Analyzer::~Analyzer() = default;

Receiver& Analyzer::receiver() {
  return state_->receiver ? *state_->receiver : state_->receiver.emplace(state_->options, state_->collector);
}

void Analyzer::push(ConstBytes bytes) {
  try {
    receiver().push(bytes);
  } catch (...) {
    state_->receiver.reset();
    throw;
  }
}

void Analyzer::push_words(ConstWords words) {
  if (!state_->receiver) receiver().expect(InputKind::words, Packing::u16le);
  push({reinterpret_cast<const std::uint8_t*>(words.data()), words.size_bytes()});
}

void Analyzer::push_frame(const Format& format, ConstBytes frame, const Faults& repairs) {
  format.validate();
  const Faults faults = state_->with_loss_placed(repairs);
  if (frames() > 0) ++state_->number;
  state_->analyse({.format = format}, format, frame, faults, nullptr);
}

void Analyzer::push_fault(const Fault& fault, bool has_open_frame) {
  state_->take_fault(fault, has_open_frame);
}

void Analyzer::mark_discontinuity() { state_->checks.reset(); }

void Analyzer::finish() {
  State& state = *state_;
  if (std::optional<Receiver> last = std::exchange(state.receiver, std::nullopt)) last->finish();
  state.place_loss_after_frame();
  // Where the first line's number is a guess, so is the last's.
  if (!state.cut.empty() && signal() &&
      (signal()->certainty.first_line == Certainty::seen || !state.report.is_fragment())) {
    state.report.add_note(fmt::format("The {} ends inside frame {}, which is incomplete from line {} on.",
                                      state.loss_line == state.cut.back().line ? "signal" : "input",
                                      state.number, state.cut.front().line));
  }
  restart(state.options);
}

void Analyzer::restart(ReceiverOptions options) {
  State& state = *state_;
  state.options = std::move(options);
  state.receiver.reset();
  state.checks.reset();
  state.cut.clear();
  state.owes_loss = false;
  state.is_at_start = true;
}

const std::optional<Signal>& Analyzer::signal() const { return state_->report.signal; }
std::uint64_t Analyzer::frames() const { return state_->report.frames; }
const std::vector<StreamFault>& Analyzer::faults() const { return state_->report.faults; }
std::uint64_t Analyzer::fault_count() const { return state_->report.fault_count(); }
StreamVerdict Analyzer::verdict() const { return verdict_on(state_->report); }
std::string Analyzer::text() const { return to_text(state_->report); }

StreamReport& Analyzer::report() { return state_->report; }
void Analyzer::on_frame(std::function<void(const AnalysedFrame&)> watcher) {
  state_->on_frame = std::move(watcher);
}
void Analyzer::on_late_fault(std::function<void(const StreamFault&)> watcher) {
  state_->on_late_fault = std::move(watcher);
}

}  // namespace sdi
