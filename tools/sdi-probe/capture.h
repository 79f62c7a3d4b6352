#pragma once

#include "sdi/analysis/pin_diagnosis.h"
#include "sdi/receiver/word_source.h"
#include "tools/sdi-probe/container.h"

namespace sdi::probe {

/// The signal in a file, with what its first frames show of the wiring.
class Capture {
 public:
  /// `options` holds the user's choices.
  Capture(const std::string& path, ReceiverOptions options);

  const InputFile& file() const { return file_; }
  const Container& container() const { return *container_; }
  const PinDiagnosis& pins() const { return pins_; }
  /// They undo a swap of pins.
  const ReceiverOptions& options() const { return options_; }

  /// The signal's next bytes, good until the next call. Empty only at the end.
  ConstBytes next();
  /// In place of next(): the whole signal.
  void feed(Receiver& receiver);

  /// The error for a file in which a receiver found nothing.
  Error no_signal() const;

 private:
  InputFile file_;
  std::unique_ptr<Container> container_;
  ReceiverOptions options_;
  PinDiagnosis pins_;
  std::vector<std::uint8_t> sample_;
  std::size_t sample_given_ = 0;
  std::optional<std::string> near_miss_;
};

/// The latest bytes of a signal, so that words can be read as they came, before any repair.
class RawHistory {
 public:
  void add(ConstBytes bytes);
  void forget_before(BitPosition position);
  Window window() const { return {bytes_, first_byte_, true}; }

 private:
  std::vector<std::uint8_t> bytes_ = std::vector<std::uint8_t>(Window::kHistoryBytes);
  std::int64_t first_byte_ = -Window::kHistoryBytes;
};

/// How a receiver read `signal`. `options` must outlive the result.
WordSource word_source_of(const Signal& signal, const ReceiverOptions& options);

}  // namespace sdi::probe
