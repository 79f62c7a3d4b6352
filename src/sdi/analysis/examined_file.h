#pragma once

#include <functional>

#include "sdi/analysis/file_diagnosis.h"
#include "sdi/capture/capture_reader.h"
#include "sdi/capture/formats.h"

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
  j182::LineSink* component_watcher = nullptr;
};

/// The signal in a file of any format, with what its first frames show of the wiring.
class ExaminedFile {
 public:
  explicit ExaminedFile(FileSource source);

  const std::string& name() const { return source_.name; }
  const CaptureFormat& format() const { return *format_; }
  /// For an oscilloscope's file. The signal is then the bits of its cable, if any.
  const std::optional<WaveReport>& wave() const { return wave_; }
  const FileDiagnosis& diagnosis() const { return diagnosis_; }
  /// For the receiver that is given next(). Between them, the two undo any fault of the bus.
  const ReceiverOptions& options() const { return diagnosis_.options; }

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
  void read_wave();
  ConstBytes next_of_file();
  ConstBytes read_on();
  ConstBytes next_unrepaired();
  bool is_given_up() const { return is_searching_ && reader_.is_past_search(); }

  FileSource source_;
  ConstBytes unread_;
  bool is_empty_;
  const CaptureFormat* format_;
  std::optional<WaveReport> wave_;
  std::vector<std::uint8_t> cable_bits_;
  CaptureReader reader_;
  bool has_ended_ = false;
  bool is_searching_ = true;
  FileDiagnosis diagnosis_;
  std::optional<BusRepairer> repairer_;
  std::vector<std::uint8_t> sample_;
  std::size_t sample_given_ = 0;
};

}  // namespace sdi
