#pragma once

#include <algorithm>

#include "sdi/capture/formats.h"
#include "sdi/pins/bus_repair.h"

namespace sdi {

/// An endless source of noise must end in an error: this much input without a signal is given up.
inline constexpr std::int64_t kLongestSearchBytes = std::int64_t{256} << 20;

/// Reads a file of any format in the table. It takes the file cut anywhere, and throws Error if it cannot go
/// on.
class CaptureReader {
 public:
  /// Without a `format`, the file's first bytes choose it.
  explicit CaptureReader(pins::PinOptions options = {}, const CaptureFormat* format = nullptr);

  /// For push() and finish() to make on the signal's bytes.
  void set_repair(const BusRepair& repair) { repairer_.emplace(repair); }

  void push(ConstBytes file, Receiver& receiver);
  /// The file has ended. The caller then finishes the receiver.
  void finish(Receiver& receiver);

  /// In place of those two, for a caller that wants the signal's bytes. See FormatReader.
  ConstBytes read(ConstBytes file);
  std::optional<ConstBytes> read_rest();
  void connect(Receiver& receiver) { receiver_ = &receiver; }
  /// As much of `file` as read() should get at once: a few bytes of text can stand for thousands of words.
  ConstBytes piece_of(ConstBytes file) const;

  /// Null until the first bytes have come.
  const CaptureFormat* format() const { return format_; }
  CaptureFindings findings() const;
  /// Whether more than kLongestSearchBytes have gone in or come out.
  bool is_past_search() const { return std::max(bytes_in_, bytes_out_) > kLongestSearchBytes; }
  bool keeps_places() const { return !repairer_ && (!reader_ || reader_->keeps_places()); }

 private:
  ConstBytes sniff(ConstBytes file, bool is_all);
  void open(const CaptureFormat& format);
  void give(ConstBytes signal, Receiver& receiver, bool is_last = false);

  pins::PinOptions options_;
  std::vector<std::uint8_t> opening_;
  const CaptureFormat* format_ = nullptr;
  std::unique_ptr<FormatReader> reader_;
  std::optional<BusRepairer> repairer_;
  Receiver* receiver_ = nullptr;
  std::int64_t bytes_in_ = 0;
  std::int64_t bytes_out_ = 0;
};

}  // namespace sdi
