#include "sdi/picture/woven_rows.h"

#include <atomic>

namespace sdi {

bool WovenRows::suits(const Format& format, const PictureFormat& picture) {
  return format.links == kSubImages && format.division != Division::square &&
         format.mapping == Mapping::ycbcr422_10 && picture.pixels == PixelFormat::v210 &&
         std::size_t{4} * picture.width % kWovenPiece == 0 &&
         picture.matrix.value_or(format.matrix()) == format.matrix() && !picture.full_range;
}

WovenRows::~WovenRows() { std::atomic_thread_fence(std::memory_order_seq_cst); }

void WovenRows::send(const ConstPicture& picture, int row, WovenWords& line) {
  kernels<WeavingKernels>().weave(picture.row(row)[0], picture.strides[0], line.words, line.bypasses_caches,
                                  remainder_.data());
  line.crcs = crcs_of_remainder();
}

void WovenRows::take(WovenWords& line, const Picture& picture, int row) {
  kernels<WeavingKernels>().unweave(line.words, picture.row(row)[0], picture.strides[0], remainder_.data());
  line.crcs = crcs_of_remainder();
}

std::array<CrcPair, kSubImages> WovenRows::crcs_of_remainder() {
  const EightCrcs streams = kernels<CrcKernels>().eight_crcs(remainder_);
  std::array<CrcPair, kSubImages> crcs{};
  for (std::size_t i = 0; i < kSubImages; ++i) crcs[link_order(kSubImages)[i]] = streams[i];
  return crcs;
}

}  // namespace sdi
