#pragma once

#include <functional>

#include "sdi/analysis/pin_diagnosis.h"
#include "sdi/capture/capture_reader.h"

namespace sdi {

/// A file that is read once, from start to end.
struct FileSource {
  std::string name;  ///< For messages.
  /// The next bytes, good until the next call. Empty only at the end. The first call gives enough to
  /// tell the file's format.
  std::function<ConstBytes()> next;
  // The user's choices.
  ReceiverOptions options;
  pins::PinOptions pins;
};

/// The signal in a file of any format, with what its first frames show of the wiring.
class ExaminedFile {
 public:
  explicit ExaminedFile(FileSource source);

  const std::string& name() const { return source_.name; }
  const CaptureFormat& format() const { return *reader_.format(); }
  const PinDiagnosis& pins() const { return pins_; }
  /// They undo a swap of pins.
  const ReceiverOptions& options() const { return source_.options; }

  /// The signal's next bytes, good until the next call. Empty only at the end.
  ConstBytes next();
  /// The same for a `receiver` that may still be searching. Throws no_signal() if that takes too much input.
  ConstBytes next_for(const Receiver& receiver);
  /// In place of next(): the whole signal.
  void feed(Receiver& receiver);

  /// Adds what was learnt of the file itself.
  void describe(StreamReport& report) const;
  /// The error for a file in which a receiver found nothing.
  Error no_signal() const;

 private:
  ConstBytes next_of_file();
  ConstBytes read_on();
  bool is_given_up() const { return is_searching_ && reader_.is_past_search(); }

  FileSource source_;
  ConstBytes unread_;
  bool is_empty_;
  CaptureReader reader_;
  bool has_ended_ = false;
  bool is_searching_ = true;
  PinDiagnosis pins_;
  std::vector<std::uint8_t> sample_;
  std::size_t sample_given_ = 0;
  std::optional<std::string> near_miss_;
};

}  // namespace sdi
