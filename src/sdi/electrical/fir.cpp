#include "sdi/electrical/fir.h"

#include <algorithm>

namespace sdi::electrical {

const FirKernels& FirKernels::scalar() {
  static constexpr FirKernels kTable{[](const float* in, Samples taps, std::span<float> out) {
    std::ranges::fill(out, 0.0F);
    for (const float tap : taps) {
      for (std::size_t i = 0; i < out.size(); ++i) out[i] += tap * in[i];
      ++in;
    }
  }};
  return kTable;
}

void FirFilter::filter(Samples input, std::vector<float>& output) {
  input_.insert(input_.end(), input.begin(), input.end());
  output.resize(output.size() + input.size());
  kernels<FirKernels>().correlate(input_.data(), taps_, std::span(output).last(input.size()));
  input_.erase(input_.begin(), input_.begin() + std::ssize(input));
}

}  // namespace sdi::electrical
