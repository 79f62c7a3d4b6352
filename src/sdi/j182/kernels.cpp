#include "sdi/j182/kernels.h"

#include "sdi/j182/loops.h"

namespace sdi::j182 {

const WaveKernels& WaveKernels::scalar() {
  static constexpr WaveKernels kTable{loops::split_s16,       loops::merge_s16,   loops::merge_f32,
                                      loops::split_422,       loops::merge_422,   loops::widen,
                                      loops::quantise,        loops::mix,         loops::unzip,
                                      loops::convolve,        loops::interpolate, loops::resample,
                                      loops::resample_blocks, loops::repeat_block};
  return kTable;
}

}  // namespace sdi::j182
