#include "sdi/kernels/crc.h"

namespace sdi {

CrcPair continue_crc(CrcPair crc, ConstWords words) {
  // Both registers step together. The taps lie so high that ten bits go through before any feeds back.
  constexpr std::uint64_t kLowTen = 0x3FF'0000'03FF;
  std::uint64_t both = crc[0] | std::uint64_t{crc[1]} << 32;
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    const std::uint64_t leaving = (both ^ (words[i] | std::uint64_t{words[i + 1]} << 32)) & kLowTen;
    both = ((both & ~kLowTen) >> kWordBits ^ leaving << 8) ^ (leaving << 4 ^ leaving << 3);
  }
  return {static_cast<std::uint32_t>(both), static_cast<std::uint32_t>(both >> 32)};
}

namespace {

EightCrcs eight_crcs_of(ConstWords words) {
  EightCrcs crcs{};
  for (std::size_t sample = 0; sample < words.size(); sample += 8) {
    for (std::size_t link = 0; link < crcs.size(); ++link)
      crcs[link] = continue_crc(crcs[link], std::array{words[sample + link], words[sample + 4 + link]});
  }
  return crcs;
}

}  // namespace

const CrcKernels& CrcKernels::scalar() {
  static constexpr CrcKernels kTable{[](ConstWords words) { return continue_crc({}, words); }, eight_crcs_of};
  return kTable;
}

}  // namespace sdi
