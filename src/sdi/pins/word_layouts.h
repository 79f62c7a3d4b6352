#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sdi/pins/bus_repair.h"

namespace sdi {

/// How a buffer or a bus holds a signal, beyond the packings that a receiver knows.
struct ContainerLayout {
  struct Shape {
    int bytes = 1;  ///< Of a container.
    int lanes = 1;
    int lane_bits = 8;
    int lane_step = lane_bits;
  };
  enum class Content { words, wire_bits, reversed_wire_bits };

  Shape shape;
  bool is_big_endian = false;
  bool is_high_lane_first = false;
  Content content = Content::words;
  std::optional<BusRepair> unpadding{};

  bool changes_bytes() const {
    return shape.bytes > 1 || content == Content::reversed_wire_bits || unpadding;
  }
  /// The packing of a LayoutReader's output, if the layout fixes it.
  std::optional<Packing> packing() const;
  /// Such as "with the bytes swapped in each 16 bits".
  std::string text() const;
};

inline constexpr std::size_t kLayoutSampleBytes = 256 << 10;

/// The simplest layout in which EAV and SAV alternate. `packing` is that of `bytes`, if it is known. Unless
/// `is_all`, the caller will ask again with more bytes, and only plain words and wire bits are tried.
std::optional<ContainerLayout> find_layout(ConstBytes bytes, std::optional<Packing> packing,
                                           bool is_all = true);

/// Undoes a layout, in bytes that are cut anywhere.
class LayoutReader {
 public:
  explicit LayoutReader(const ContainerLayout& layout);

  /// Good until the next call.
  ConstBytes push(ConstBytes bytes, bool is_last);

 private:
  void read_container(std::uint64_t value);

  ContainerLayout layout_;
  std::optional<BusRepairer> unpadder_;
  std::uint64_t container_ = 0;
  int container_bytes_ = 0;
  std::uint64_t bits_ = 0;
  int bit_count_ = 0;
  std::vector<std::uint8_t> output_;
};

/// A bus's words as u8 or u16le, the high lane first.
void append_lanes(std::uint64_t levels, int lanes, int bits, std::vector<std::uint8_t>& bytes);

}  // namespace sdi
