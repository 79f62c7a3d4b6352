#include "sdi/j182/rows.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/picture/pixel_traits.h"

namespace sdi::j182 {
namespace {

template <class Byte>
void check_shape(const AnyPicture<Byte>& picture, const System& system) {
  const PictureFormat& format = format_of(picture);
  if (format.height != system.height ||
      (format.width != system.width && (system.is_hd() || format.width != kNarrowWidth))) {
    throw Error(fmt::format("Pictures in {} are {}x{}, not {}x{}.", system.name, system.width, system.height,
                            format.width, format.height));
  }
  const auto* const full = std::get_if<1>(&picture);
  const PixelTraits& traits = traits_of(format.pixels);
  if (full == nullptr &&
      (traits.sampling != Sampling::ycbcr422 || traits.depth > kWordBits || traits.has_alpha))
    throw Error(
        "A Picture must be 4:2:2 of 8 or 10 bits, with no alpha. Give 4:4:4 or RGB as a FullPicture.");
  if (full != nullptr && (full->depth < 8 || full->depth > 16 || full->pitch < (full->depth + 7) / 8))
    throw Error("A FullPicture has 8 to 16 bits, and a pitch that holds them.");
  const auto planes = full != nullptr ? full->planes : std::get<0>(picture).planes;
  const int needed = full != nullptr || traits.storage == Storage::planes ? 3 : 1;
  if (std::count(planes.begin(), planes.begin() + needed, nullptr) > 0)
    throw Error("The picture lacks a plane.");
}

}  // namespace

void check_picture(const Source& picture, const System& system) { check_shape(picture, system); }

void check_picture(const Target& picture, const System& system) {
  check_shape(picture, system);
  const PictureFormat& format = format_of(picture);
  const auto* const full = std::get_if<1>(&picture);
  if (format.full_range || format.matrix.value_or(system.matrix()) != system.matrix() ||
      (full != nullptr && full->is_rgb))
    throw Error("Decoded pictures are narrow-range Y'CbCr, in the matrix of their system.");
  if (full != nullptr && full->pitch != (full->depth + 7) / 8)
    throw Error("Decoded 4:4:4 pictures have a plane for each component.");
}

}  // namespace sdi::j182
