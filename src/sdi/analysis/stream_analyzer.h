#pragma once

#include "sdi/analysis/frame_analyzer.h"
#include "sdi/analysis/stream_report.h"
#include "sdi/receiver/frame_collector.h"

namespace sdi {

struct AnalysedFrame {
  std::uint64_t number;  ///< By its place in the input, so numbers go on through a loss of signal.
  Format format;         ///< That of `bytes`.
  ConstBytes bytes;
  const FrameAnalysis& analysis;
  const ReceivedFrame* received;  ///< Null for a frame that came whole.
};

/// Checks a stream, whether it comes in whole frames or as bytes cut anywhere.
/// Lines that are missing because the input began or ended are noted, and are no fault.
class StreamAnalyzer {
 public:
  explicit StreamAnalyzer(ReceiverOptions options = {});
  StreamAnalyzer(const StreamAnalyzer&) = delete;
  StreamAnalyzer& operator=(const StreamAnalyzer&) = delete;

  void push(ConstBytes bytes);
  /// What push() feeds, for a transport that has more to tell it.
  Receiver& receiver();
  /// `repairs` are the faults that a receiver further up has hidden.
  void add_frame(const Format& format, ConstBytes bytes, const Faults& repairs);

  /// The next whole frame does not follow the last, so checks that span the two are left out.
  void mark_discontinuity() { analyzer_.reset(); }

  /// The input ends or jumps here: checks what is left of it.
  void drain();
  /// The same, but what is left is dropped. What follows is read with `options`.
  void restart(ReceiverOptions options);

  StreamReport& report() { return report_; }

  std::function<void(const AnalysedFrame&)> on_frame;
  /// For a fault that became known only after its frame.
  std::function<void(const StreamFault&)> on_late_fault;

 private:
  void take(const ReceivedFrame& frame);
  void note_lead_in(const ReceivedFrame& frame);
  void analyse(const Signal& signal, const Format& format, ConstBytes bytes, const Faults& repairs,
               const ReceivedFrame* received);
  void set_cuts_aside(const Signal& signal, Faults& faults);
  void place_loss_after_frame();
  void add_late_fault(const StreamFault& fault);
  void confirm_cut();

  ReceiverOptions options_;
  FrameCollector collector_;
  std::optional<Receiver> receiver_;
  std::optional<FrameAnalyzer> analyzer_;
  StreamReport report_;

  std::uint64_t number_ = 0;
  bool is_at_start_ = true;
  bool owes_loss_ = false;  ///< The frame that is open will show where the signal was lost.
  Faults cut_;              ///< The end of the last frame is missing. These are faults if more follows.
  std::int64_t last_first_bit_ = 0;
  double last_bits_ = 0;
};

}  // namespace sdi
