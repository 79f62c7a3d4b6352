#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sdi/receiver/receiver.h"

namespace sdi {

/// The word at a fault's place, and the one that belongs there if that is known.
struct WrongWord {
  std::uint16_t found = 0;
  std::optional<std::uint16_t> proper;

  bool operator==(const WrongWord&) const = default;
};

/// A fault and its place in a stream.
struct StreamFault {
  /// From 0, by its place in the input, so numbers go on through a loss of signal.
  std::uint64_t frame = 0;
  Fault fault;    ///< Its kind, line and word.
  int field = 0;  ///< 1 or 2 for a fault that only its field places, as EDH does.
  int link = -1;  ///< In the whole signal, from 0 for link A. -1 if it has only one, or all are at fault.
  int lane = -1;  ///< 0 for the C stream and 1 for Y, where a fault lies in one of them.
  std::optional<WrongWord> word;
};

/// How far an analysis can be trusted.
struct StreamVerdict {
  enum class Outcome {
    clean,     ///< A frame or more of a known signal has passed its checks.
    unproven,  ///< No fault is seen, but there is no signal, too little of it, or no standard for it.
    faulty,
  };

  Outcome outcome = Outcome::unproven;
  std::string sentence;                  ///< What to say where there is no fault to list.
  std::vector<std::string> assumptions;  ///< A sentence for each thing that the signal left open.
  std::vector<std::string> unchecked;    ///< A sentence for each check that could not be made.
};

// Not installed.
struct AnalysedFrame;
struct StreamReport;

/// Checks a stream against the standards: timing, line numbers, CRCs, EDH, levels, packets and audio.
/// Lines that are missing because the input began or ended are no fault.
///
///     sdi::Analyzer analyzer;
///     while (simulating) analyzer.push_words({&word, 1});
///     analyzer.finish();
///     for (const sdi::StreamFault& found : analyzer.faults())
///       std::cout << "frame " << found.frame << ", " << describe(found.fault) << '\n';
///     return analyzer.verdict().outcome == sdi::StreamVerdict::Outcome::clean ? 0 : 1;
class SDI_API Analyzer {
 public:
  /// Whatever `options` leave open is found from the signal.
  explicit Analyzer(ReceiverOptions options = {});
  Analyzer(Analyzer&&) noexcept;
  Analyzer& operator=(Analyzer&&) noexcept;
  ~Analyzer();

  /// Takes words in any packing, or wire bits, cut anywhere. Throws Error for a signal that it cannot take,
  /// and then searches anew.
  void push(std::span<const std::uint8_t> bytes);
  /// The same for 10-bit words in the order of the wire, so C before Y. It takes any number, down to one.
  /// A stream comes either all this way or all through push().
  void push_words(std::span<const std::uint16_t> words);
  /// Takes one whole frame, with no search and no repair. `repairs` are the faults that a Receiver has hidden
  /// in it. Throws Error if the size is not the format's.
  void push_frame(const Format& format, std::span<const std::uint8_t> frame, const Faults& repairs = {});
  /// Between calls of push_frame(), takes a fault that the Receiver gave to FrameSink::report(), such as a
  /// lost signal. `has_open_frame` says that the next frame had begun by then.
  void push_fault(const Fault& fault, bool has_open_frame);
  /// What push() feeds, for a transport that has more to tell it. It lasts until finish() or restart().
  Receiver& receiver();

  /// The next whole frame does not follow the last, so checks that span the two are left out.
  void mark_discontinuity();
  /// The input ends or jumps here: checks what is left of it. More may follow, and adds to the results.
  void finish();
  /// The same, but what is left is dropped. What follows is read with `options`.
  void restart(ReceiverOptions options);

  // The results. A frame is in them once its last word has come; the first may wait for the second.
  /// That of the first frame. Its `departures` are faults of every frame.
  const std::optional<Signal>& signal() const;
  std::uint64_t frames() const;
  /// In the order found. Past 10 000, only the first 100 of each kind are added.
  const std::vector<StreamFault>& faults() const;
  /// All of them, and the departures.
  std::uint64_t fault_count() const;
  StreamVerdict verdict() const;
  /// The report as sdi-probe prints it.
  std::string text() const;

  // For the project's elements and tools.
  StreamReport& report();
  void on_frame(std::function<void(const AnalysedFrame&)> watcher);
  /// For a fault that became known only after its frame.
  void on_late_fault(std::function<void(const StreamFault&)> watcher);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
