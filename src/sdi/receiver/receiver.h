#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sdi/raster/fault.h"
#include "sdi/raster/format.h"

namespace sdi {

enum class InputKind { any, words, wire_bits };

/// Which word of each clock comes first on a two-lane bus.
enum class LaneOrder { automatic, chroma_first, luma_first };

struct ReceiverOptions {
  InputKind input = InputKind::any;
  std::optional<Packing> packing;  ///< Detected if absent.
  std::optional<Mode> mode;        ///< Overrides the payload ID. The signal must have its raster.
  std::optional<Format> declared;  ///< What the sender says that it sends. Believed if the raster agrees.
  LaneOrder lane_order = LaneOrder::automatic;
  Rational custom_rate{30, 1};  ///< Words hold no clock, so a custom raster's rate must be given.
  /// Empty, or for each of the 1024 words that may be read, the word that was meant.
  std::vector<std::uint16_t> rewiring;
  /// A cut frame without any picture is dropped, unless this is set or the input holds nothing else.
  bool keeps_blank_frames = false;
};

/// How a conclusion about a signal was reached. An option that the raster agrees with counts as seen.
enum class Certainty { seen, assumed, unknown };

struct Certainties {
  Certainty packing = Certainty::seen;  ///< Assumed if another packing reads as well.
  /// Assumed in a fragment of a standard raster, and where a custom one has not shown its picture twice.
  Certainty raster = Certainty::seen;
  /// The rate and scan. Unknown for a raster that is like no standard one.
  Certainty mode = Certainty::seen;
  Certainty mapping = Certainty::seen;
  /// The number of the first line found, and so of all. Seen from line numbers or a change of F or V, assumed
  /// where V may change on several lines, and unknown without any of them.
  Certainty first_line = Certainty::seen;

  bool operator==(const Certainties&) const = default;
};

/// What a receiver has locked to.
struct Signal {
  Format format;  ///< Its packing is the input's: packed-le for wire bits.
  bool is_scrambled = false;
  bool has_payload_id = false;
  bool has_swapped_lanes = false;
  bool has_one_coded_lane = false;  ///< Timing references travel on one of two lanes.
  bool has_early_v = false;         ///< V falls as BT.656-3 allows.
  std::string assumptions;          ///< A sentence on what the signal left open, or empty.
  Certainties certainty;
  std::vector<Mode> other_modes;  ///< Those that fit what was seen as well as the one chosen.
  /// The standard whose picture a custom raster carries, such as 525i on a 16-bit bus. It gives the rate.
  std::optional<Mode> standard;
  /// A sentence for each way in which every frame misses its standard, such as in its lines of V. The frames
  /// are whole, and list no damage for it.
  std::vector<std::string> departures;
  /// A sentence for each reading of the standards, other than ours, that the signal follows. None is a fault.
  std::vector<std::string> conventions;

  bool operator==(const Signal&) const = default;
};

/// Where a receiver writes a frame: Format::frame_bytes() in `packing`.
struct FrameMemory {
  std::span<std::uint8_t> bytes;
  Packing packing = Packing::u16le;
};

struct ReceivedFrame {
  Signal signal;
  FrameMemory memory;
  Faults faults;  ///< Found and repaired. Wrong CRCs are left wrong.
  /// Where line 1 began in the input, or would have, and the length of a whole frame there.
  std::int64_t first_bit = 0;
  double bits = 0;
  LineRange lines{};  ///< Those in `memory`: all of them, unless the sink takes slices.
  /// No line with picture has come yet. Only a LineSink sees such a frame: see `keeps_blank_frames`.
  /// A stub that ends with no faults has been withdrawn, and its lines come again in another raster.
  bool is_stub = false;
};

class SDI_API FrameSink {
 public:
  virtual ~FrameSink() = default;

  /// The memory is in use until deliver() or the next open_frame().
  virtual FrameMemory open_frame(const Signal& signal) = 0;
  virtual void deliver(const ReceivedFrame& frame) = 0;
  /// A fault that belongs to no frame, such as loss of signal.
  virtual void report(const Fault& fault) = 0;
};

/// Takes frames in slices, as their lines come. open_frame() gives the memory for the first slice, whose size
/// says how many lines it has (see Format::slice_lines()), and deliver() takes the last, with all the faults.
class SDI_API LineSink : public FrameSink {
 public:
  /// Takes any slice but the last, and returns memory in the same packing for the next. The signal may still
  /// change on the line of its payload ID.
  virtual std::span<std::uint8_t> pass_slice(const ReceivedFrame& frame) = 0;
};

/// Finds a signal in bytes or hex text cut anywhere, holds lock through damage, and makes whole frames of it.
/// It keeps back little more than a line once locked, and about a frame while it locks.
class SDI_API Receiver {
 public:
  /// `first_byte` is the place in the input of the first byte pushed. `sink` must outlive this.
  Receiver(const ReceiverOptions& options, FrameSink& sink, std::int64_t first_byte = 0);
  Receiver(Receiver&&) noexcept;
  Receiver& operator=(Receiver&&) noexcept;
  ~Receiver();

  /// Before the first push: what the file that holds the signal knows of its bytes. It replaces the options'
  /// `packing`, and their `input` unless it is `any`.
  void expect(InputKind input, std::optional<Packing> packing);
  /// Throws Error for a signal that it cannot take. After any exception, the receiver must be replaced.
  void push(std::span<const std::uint8_t> bytes);
  /// That many bytes are known to be missing here. Their words are concealed, and no others are lost.
  void push_lost(std::size_t bytes);
  /// The input has stopped inside a line. Keeps that line, as if its rest were lost. Call finish() next.
  void pad_last_line();
  /// What follows does not go on from what came before, so no frame is made of both. `lost_bytes` are known
  /// to be missing between them; they move position() on, at no cost.
  void push_break(std::size_t lost_bytes = 0);
  /// What the transport says that the signal is. Used if the raster agrees and there is no payload ID.
  void set_hint(const std::optional<Format>& format);
  /// The input has ended: delivers what is left.
  void finish();

  bool has_found_signal() const;
  /// Whether there is no signal now, and no part of a frame is being kept back.
  bool is_searching() const;
  /// How far the input has come, in the units of ReceivedFrame::first_bit. Hex text counts as binary words.
  std::int64_t position() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
