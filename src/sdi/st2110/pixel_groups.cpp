#include "sdi/st2110/pixel_groups.h"

#include <algorithm>

#include "sdi/kernels/packing.h"
#include "sdi/picture/rows422.h"

namespace sdi::st2110 {
namespace {

/// Such rows are the multiplex of SDI, for which there are kernels.
bool is_multiplex(const VideoFormat& format, PixelFormat pixels) {
  return format.sampling == Sampling::ycbcr422 && format.depth <= kWordBits && !traits_of(pixels).has_alpha;
}

const PackingKernels& packing_kernels() { return kernels<PackingKernels>(); }

Packing multiplex_packing(const VideoFormat& format) {
  return format.depth == 8 ? Packing::u8 : Packing::packed_be;
}

std::size_t samples_in_row(const VideoFormat& format) { return format.row_bytes() * 8 / format.depth; }

/// With a range and a matrix that ask for no conversion.
template <class Byte>
BasicPicture<Byte> unconverted(BasicPicture<Byte> picture) {
  picture.format.matrix.reset();
  picture.format.full_range = false;
  return picture;
}

/// Calls `visit(sample of a component, its place in the row)`: Cb Y Cr Y, Cb Y Cr or R G B.
template <class W, class Visit>
void for_each_sample(const VideoFormat& format, const BasicComponents<W>& components, Visit visit) {
  const auto width = static_cast<std::size_t>(format.width);
  const bool is_rgb = format.sampling == Sampling::rgb;
  W* const middle = components[0];
  W* const first = components[is_rgb ? 2 : 1];
  W* const last = components[is_rgb ? 1 : 2];
  if (format.sampling == Sampling::ycbcr422) {
    for (std::size_t x = 0; x < width / 2; ++x) {
      visit(first[x], 4 * x);
      visit(middle[2 * x], 4 * x + 1);
      visit(last[x], 4 * x + 2);
      visit(middle[2 * x + 1], 4 * x + 3);
    }
    return;
  }
  for (std::size_t x = 0; x < width; ++x) {
    visit(first[x], 3 * x);
    visit(middle[x], 3 * x + 1);
    visit(last[x], 3 * x + 2);
  }
}

void pack_samples(ConstWords samples, int depth, std::uint8_t* to) {
  if (depth == kWordBits) return packing_kernels().pack(Packing::packed_be)(samples, to);
  if (depth == 8) {
    std::ranges::copy(samples, to);
    return;
  }
  for (std::size_t i = 0; i < samples.size(); i += 2, to += 3) {
    to[0] = static_cast<std::uint8_t>(samples[i] >> 4);
    to[1] = static_cast<std::uint8_t>(samples[i] << 4 | (samples[i + 1] >> 8 & 0xF));
    to[2] = static_cast<std::uint8_t>(samples[i + 1]);
  }
}

void unpack_samples(ConstBytes bytes, int depth, Words samples) {
  if (depth == kWordBits) return packing_kernels().unpack(Packing::packed_be)(bytes, 0, samples, kAnyCode);
  if (depth == 8) {
    std::copy_n(bytes.begin(), samples.size(), samples.begin());
    return;
  }
  const std::uint8_t* from = bytes.data();
  for (std::size_t i = 0; i < samples.size(); i += 2, from += 3) {
    samples[i] = static_cast<Word>(from[0] << 4 | from[1] >> 4);
    samples[i + 1] = static_cast<Word>((from[1] & 0xF) << 8 | from[2]);
  }
}

}  // namespace

RowPacker::RowPacker(const VideoFormat& format, const ConstPicture& picture)
    : format_(format),
      picture_(picture),
      components_(unconverted(picture), {.depth = format.depth}),
      samples_(samples_in_row(format)) {}

void RowPacker::pack(int row, std::uint8_t* to) {
  if (is_multiplex(format_, picture_.format.pixels)) {
    read_row_422(picture_, row, samples_, kAnyCode);
    return packing_kernels().pack(multiplex_packing(format_))(samples_, to);
  }
  Word* const samples = samples_.data();
  for_each_sample(format_, components_.read(row),
                  [=](Word sample, std::size_t place) { samples[place] = sample; });
  pack_samples(samples_, format_.depth, to);
}

void unpack_rows(const VideoFormat& format, ConstBytes rows, const Picture& picture) {
  constexpr Word kOpaque = 940;
  std::vector<Word> samples(samples_in_row(format));
  const std::vector<Word> key(format.width, kOpaque);
  ComponentWriter writer(unconverted(picture), {.depth = format.depth});
  for (int row = 0; row < format.height; ++row) {
    const ConstBytes bytes = rows.subspan(row * format.stride());
    if (is_multiplex(format, picture.format.pixels)) {
      packing_kernels().unpack(multiplex_packing(format))(bytes, 0, samples, kAnyCode);
      write_row_422(samples, picture, row);
      continue;
    }
    unpack_samples(bytes, format.depth, samples);
    const Components places = writer.places(row);
    for_each_sample(format, places,
                    [from = samples.data()](Word& sample, std::size_t place) { sample = from[place]; });
    writer.write({places[0], places[1], places[2], key.data()}, row);
  }
}

std::vector<std::uint8_t> black_row(const VideoFormat& format, bool is_full_range) {
  const auto black = static_cast<Word>(is_full_range ? 0 : 16 << (format.depth - 8));
  const std::vector<Word> luma(format.width, black);
  const std::vector<Word> chroma(format.width,
                                 format.sampling == Sampling::rgb ? black : 1 << (format.depth - 1));
  std::vector<Word> samples(samples_in_row(format));
  for_each_sample(format, ConstComponents{luma.data(), chroma.data(), chroma.data()},
                  [&](Word sample, std::size_t place) { samples[place] = sample; });
  std::vector<std::uint8_t> row(format.row_bytes());
  pack_samples(samples, format.depth, row.data());
  return row;
}

}  // namespace sdi::st2110
