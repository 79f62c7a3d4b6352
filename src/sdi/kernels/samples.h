#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Layouts of 4:2:2 samples in a picture's row, beyond those that are also packings of words.
enum class SampleLayout { uyvy, yuy2, y210, planar8, planar10 };

/// In bytes.
constexpr std::size_t sample_size(SampleLayout layout) {
  return layout == SampleLayout::y210 || layout == SampleLayout::planar10 ? 2 : 1;
}

/// The start of one row in each plane: Y, Cb, Cr and alpha, or the only plane first.
template <class Byte>
using BasicRow = std::array<Byte*, 4>;
using Row = BasicRow<std::uint8_t>;
using ConstRow = BasicRow<const std::uint8_t>;

/// A picture's row to the multiplex Cb Y Cr Y and back. The number of words is a multiple of four.
struct SampleKernels {
  /// 8-bit samples widen by a shift. The words are clipped to `limits`.
  using Multiplex = void (*)(const ConstRow& row, Words words, Limits limits);
  /// 8-bit samples are bits 9 to 2, as on the 8-bit interface.
  using Demultiplex = void (*)(ConstWords words, const Row& row);

  std::array<Multiplex, 5> multiplexers;
  std::array<Demultiplex, 5> demultiplexers;

  Multiplex multiplex(SampleLayout layout) const { return multiplexers.at(static_cast<std::size_t>(layout)); }
  Demultiplex demultiplex(SampleLayout layout) const {
    return demultiplexers.at(static_cast<std::size_t>(layout));
  }

  static const SampleKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
