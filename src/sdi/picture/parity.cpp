#include "sdi/picture/parity.h"

#include "sdi/kernels/components.h"

namespace sdi {

ParityChecker::ParityChecker(const Format& format)
    : raster_(format.raster()),
      has_low_bits_(traits_of(format.mapping).depth == 12 && !has_eight_bits(format.packing) &&
                    is_second_link(format, format.links - 1, Sharing::samples)) {}

void ParityChecker::check(const ConstLine& line, Faults& faults) const {
  if (!has_low_bits_ || !raster_.is_active(line.number)) return;
  const int link = line.links - 1;
  const ConstWords words = line.active(link);
  if (const std::size_t bad = kernels<ComponentKernels>().find_bad_parity(words); bad < words.size())
    faults.push_back({FaultKind::parity, line.number, static_cast<int>(line.layout->active + bad), link});
}

}  // namespace sdi
