#include "sdi/kernels/isa.h"

#include <fmt/core.h>
#include <hwy/targets.h>

#include <cstdlib>

#include "sdi/api.h"
#include "sdi/raster/names.h"

namespace sdi {
namespace {

constexpr Names<Isa, 6> kIsaNames{{"scalar", "neon", "sse4", "avx2", "avx512", "avx512-icl"}};

/// Highway grants these only with AES and the carry-less multiply, which their kernels do not use.
std::int64_t targets_without_aes() {
#if HWY_ARCH_X86
  return __builtin_cpu_supports("sse4.2") ? HWY_SSE4 : 0;
#else
  return HWY_ARCH_ARM_A64 ? HWY_NEON : 0;
#endif
}

}  // namespace

std::string_view name_of(Isa isa) { return kIsaNames.of(isa); }

std::vector<Isa> supported_isas() {
  constexpr std::array<std::pair<Isa, std::int64_t>, 5> kTargets{{{Isa::neon, HWY_NEON},
                                                                  {Isa::sse4, HWY_SSE4},
                                                                  {Isa::avx2, HWY_AVX2},
                                                                  {Isa::avx512, HWY_AVX3},
                                                                  {Isa::avx512_icl, HWY_AVX3_DL}}};
  std::vector<Isa> isas{Isa::scalar};
  for (const auto& [isa, target] : kTargets) {
    if (((hwy::SupportedTargets() | targets_without_aes()) & target) != 0) isas.push_back(isa);
  }
  return isas;
}

Isa active_isa() {
  std::vector<Isa> isas = supported_isas();
  const char* const name = std::getenv("SDI_MAX_ISA");
  if (name == nullptr || *name == '\0') return isas.back();

  const std::optional<Isa> cap = kIsaNames.find(name);
  if (!cap) throw Error("SDI_MAX_ISA must be scalar, neon, sse4, avx2, avx512 or avx512-icl.");
  while (isas.back() > *cap) isas.pop_back();
  return isas.back();
}

}  // namespace sdi
