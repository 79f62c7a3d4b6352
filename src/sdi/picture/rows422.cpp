#include "sdi/picture/rows422.h"

#include <algorithm>

#include "sdi/kernels/packing.h"
#include "sdi/kernels/samples.h"
#include "sdi/picture/pixel_traits.h"

namespace sdi {
namespace {

/// Two pixel formats are the multiplex itself in one of the packings of words.
std::optional<Packing> as_packing(PixelFormat pixels) {
  if (pixels == PixelFormat::v210) return Packing::v210;
  if (pixels == PixelFormat::uyvp) return Packing::packed_be;
  return std::nullopt;
}

SampleLayout as_sample_layout(PixelFormat pixels) {
  switch (pixels) {
    case PixelFormat::i422_10le:
      return SampleLayout::planar10;
    case PixelFormat::y210:
      return SampleLayout::y210;
    case PixelFormat::yuy2:
      return SampleLayout::yuy2;
    case PixelFormat::y42b:
      return SampleLayout::planar8;
    default:
      return SampleLayout::uyvy;
  }
}

}  // namespace

RowReader422::RowReader422(const ConstPicture& picture, Matrix wire_matrix) : picture_(picture) {
  const PictureFormat& format = picture.format;
  const Matrix matrix = format.matrix.value_or(wire_matrix);
  if (matrix != wire_matrix || format.full_range) {
    converter_.emplace(matrix, format.full_range, traits_of(format.pixels).depth, wire_matrix);
  }
}

void RowReader422::read(int row, Words multiplex) const {
  read_row_422(picture_, row, multiplex, converter_ ? kAnyCode : kLegalCodes);
  if (converter_) converter_->convert_422(multiplex);
}

void read_row_422(const ConstPicture& picture, int row, Words multiplex, Limits limits) {
  const ConstRow samples = picture.row(row);
  if (const std::optional<Packing> packing = as_packing(picture.format.pixels)) {
    const ConstBytes bytes(samples[0], packed_size(*packing, multiplex.size()));
    kernels<PackingKernels>().unpack (*packing)(bytes, 0, multiplex, limits);
  } else {
    kernels<SampleKernels>().multiplex(as_sample_layout(picture.format.pixels))(samples, multiplex, limits);
  }
}

void write_row_422(ConstWords multiplex, const Picture& picture, int row) {
  const Row samples = picture.row(row);
  if (const std::optional<Packing> packing = as_packing(picture.format.pixels)) {
    kernels<PackingKernels>().pack (*packing)(multiplex, samples[0]);
    // These formats pad their rows to 128 and 4 bytes. Zeros there keep the output repeatable.
    const auto used = static_cast<std::ptrdiff_t>(packed_size(*packing, multiplex.size()));
    const std::ptrdiff_t unit = *packing == Packing::v210 ? 128 : 4;
    const std::ptrdiff_t padded = std::min((used + unit - 1) / unit * unit, picture.strides[0]);
    if (padded > used) std::fill(samples[0] + used, samples[0] + padded, 0);
  } else {
    kernels<SampleKernels>().demultiplex(as_sample_layout(picture.format.pixels))(multiplex, samples);
  }
}

}  // namespace sdi
