#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "sdi/pins/bus_sampler.h"
#include "sdi/receiver/receiver.h"
#include "sdi/st2110/flow_survey.h"

namespace sdi {

class WaveParser;

/// An endless source of noise must end in an error: this much input without a signal is given up.
inline constexpr std::int64_t kLongestSearchBytes = std::int64_t{256} << 20;

/// What a reader has learnt of its file.
struct CaptureFindings {
  // What the receiver must know of the signal's bytes. The packing is u8 if the words had only eight bits.
  InputKind input = InputKind::any;
  std::optional<Packing> packing;

  std::string place;  ///< Such as "in hex text". Empty if the file's own bytes are the signal.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::string advice;  ///< What to say if no signal is found.
  std::optional<pins::PinFindings> pins;
  std::vector<st2110::FlowSummary> flows;
  bool has_references = false;  ///< Its first lines show timing references.
};

/// Turns a file of one format, cut anywhere, into the bytes of its signal. Throws Error if it cannot go on.
class FormatReader {
 public:
  virtual ~FormatReader() = default;

  /// The bytes that `file` completes, good until the next call.
  virtual ConstBytes read(ConstBytes file) = 0;
  /// The file has ended. Gives what is left, a piece for each call, and then nothing.
  virtual std::optional<ConstBytes> read_rest() = 0;
  /// A transport knows more than its bytes say, such as which are lost. After this it feeds `receiver`
  /// itself, and gives no bytes.
  virtual void connect(Receiver& /*receiver*/) {}

  virtual CaptureFindings findings() const = 0;
  /// Whether each byte of the signal is at its own place in the file, so that a player can seek.
  virtual bool keeps_places() const { return false; }
  virtual std::int64_t bytes_unpacked() const { return 0; }
};

struct CaptureFormat {
  std::string_view name;
  /// `opening` is the file's first kTextSampleBytes if it is text, and otherwise at least kSignatureBytes.
  bool (*sniff)(ConstBytes opening) = nullptr;
  /// Empty if only timing references can show what the file is.
  std::string_view media_type;
  /// Null for a format that holds no words. `refusal` then says what to do with the file.
  std::unique_ptr<FormatReader> (*open)(const pins::PinOptions& options) = nullptr;
  std::unique_ptr<WaveParser> (*open_wave)() = nullptr;
  std::string_view refusal;
  bool is_transport = false;
  std::string_view element = "sdiparse";  ///< For the pipeline that plays it.
};

inline constexpr std::size_t kSignatureBytes = 64;

/// In the order in which they are tried. The last takes any file.
std::span<const CaptureFormat> capture_formats();
const CaptureFormat& capture_format_of(ConstBytes opening);
const CaptureFormat& capture_format_named(std::string_view name);

/// For an element that reads no files and found no signal: what `opening` shows that it was given.
std::optional<std::string> advice_on_foreign_input(ConstBytes opening);

/// The number in up to eight bytes.
inline std::uint64_t little_endian(ConstBytes bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) value |= std::uint64_t{bytes[i]} << (8 * i);
  return value;
}

// The readers.
std::unique_ptr<FormatReader> open_binary_words(const pins::PinOptions& options);
std::unique_ptr<FormatReader> open_number_text(const pins::PinOptions& options);
std::unique_ptr<FormatReader> open_pin_text(const pins::PinOptions& options);
std::unique_ptr<FormatReader> open_packets(const pins::PinOptions& options);
std::unique_ptr<FormatReader> open_sigrok_session(const pins::PinOptions& options);
/// Undoes containers, swapped bytes and padding in what `reader` gives.
std::unique_ptr<FormatReader> with_layouts(std::unique_ptr<FormatReader> reader);

/// `file` is such as "CSV".
CaptureFindings findings_of_pins(const pins::PinFindings& pins, std::string_view file);

}  // namespace sdi
