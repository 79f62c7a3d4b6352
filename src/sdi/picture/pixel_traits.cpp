#include "sdi/picture/pixel_traits.h"

namespace sdi {

const PixelTraits& traits_of(PixelFormat pixels) {
  using enum Sampling;
  using enum Storage;
  static constexpr auto kTraits = std::to_array<PixelTraits>({
      {ycbcr422, 10, false, multiplex},               // v210
      {ycbcr422, 10, false, multiplex},               // UYVP
      {ycbcr422, 10, false, planes},                  // I422_10LE
      {ycbcr422, 10, false, multiplex},               // Y210
      {ycbcr422, 8, false, multiplex},                // UYVY
      {ycbcr422, 8, false, multiplex},                // YUY2
      {ycbcr422, 8, false, planes},                   // Y42B
      {ycbcr444, 10, false, planes},                  // Y444_10LE
      {ycbcr444, 10, true, planes},                   // A444_10LE
      {ycbcr422, 10, true, planes},                   // A422_10LE
      {rgb, 10, false, planes},                       // GBR_10LE
      {rgb, 10, true, planes},                        // GBRA_10LE
      {rgb, 10, false, r210},                         // r210
      {ycbcr444, 12, false, planes},                  // Y444_12LE
      {rgb, 12, false, planes},                       // GBR_12LE
      {ycbcr422, 12, false, planes},                  // I422_12LE
      {ycbcr444, 8, true, four_bytes, {3, 0, 1, 2}},  // AYUV
      {ycbcr444, 8, false, planes},                   // Y444
      {rgb, 8, true, four_bytes, {2, 0, 1, 3}},       // RGBA
      {rgb, 8, true, four_bytes, {1, 0, 2, 3}},       // BGRA
      {grey, 8, false, planes},                       // GRAY8
      {grey, 16, false, planes},                      // GRAY16_LE
  });
  return kTraits.at(static_cast<std::size_t>(pixels));
}

bool fits(PixelFormat pixels, Mapping mapping) {
  const PixelTraits& picture = traits_of(pixels);
  const MappingTraits wire = traits_of(mapping);
  if (mapping == Mapping::ycbcr422_10 && (picture.has_alpha || picture.depth > wire.depth)) return false;
  if (wire.is_rgb) return picture.sampling == Sampling::rgb;
  return picture.sampling == (wire.is_444 ? Sampling::ycbcr444 : Sampling::ycbcr422);
}

int distance(PixelFormat pixels, Mapping mapping) {
  const PixelTraits& picture = traits_of(pixels);
  const MappingTraits wire = traits_of(mapping);
  const int in_depth = picture.depth == wire.depth ? 0 : (picture.depth == 8 && wire.depth == 12 ? 2 : 1);
  return in_depth + (picture.has_alpha == wire.has_key ? 0 : 3);
}

}  // namespace sdi
