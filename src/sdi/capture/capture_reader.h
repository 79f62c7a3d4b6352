#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sdi/pins/pin_options.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

// Not installed.
struct BusRepair;
struct CaptureFindings;
struct CaptureFormat;

/// Reads a capture file as sdi-probe does: words or wire bits in any layout, numbers as text, VCD, a logic
/// analyser's CSV, a sigrok session, or ST 2022-6 in a pcap. It is in the library gst-sdi-capture.
///
///     sdi::Analyzer analyzer;
///     sdi::CaptureReader reader;
///     while (...) reader.push(bytes_of_the_file, analyzer.receiver());
///     reader.finish(analyzer.receiver());
///     analyzer.finish();
class SDI_API CaptureReader {
 public:
  /// The file's first bytes tell its format.
  explicit CaptureReader(pins::PinOptions options = {});
  CaptureReader(CaptureReader&&) noexcept;
  CaptureReader& operator=(CaptureReader&&) noexcept;
  ~CaptureReader();

  /// Takes the file cut anywhere, and feeds its signal to `receiver`, which must be the same each time and
  /// have had no other input. Throws Error if it cannot go on.
  void push(std::span<const std::uint8_t> file, Receiver& receiver);
  /// The file has ended. The caller then finishes the receiver.
  void finish(Receiver& receiver);

  /// Such as "VCD". Empty until the first bytes have come.
  std::string_view format_name() const;
  /// A sentence for each choice that was made, and each part of the file that could not be read.
  std::vector<std::string> notes() const;
  /// What to say if no signal is found. It may be empty.
  std::string advice() const;
  /// Whether more than 256 MiB have gone in or come out. A search for a signal should then be given up.
  bool is_past_search() const;

  // For the project's elements and tools.
  /// Reads the file as `usual`, unless its first bytes show another format that the same element reads.
  CaptureReader(pins::PinOptions options, const CaptureFormat& usual);
  /// push() and finish() then apply `repair` to the signal's bytes.
  void set_repair(const BusRepair& repair);
  /// In place of push() and finish(), for a caller that wants the signal's bytes. See FormatReader.
  std::span<const std::uint8_t> read(std::span<const std::uint8_t> file);
  std::optional<std::span<const std::uint8_t>> read_rest();
  void connect(Receiver& receiver);
  /// As much of `file` as read() should get at once: a few bytes of text can stand for thousands of words.
  std::span<const std::uint8_t> piece_of(std::span<const std::uint8_t> file) const;
  CaptureFindings findings() const;
  bool keeps_places() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
