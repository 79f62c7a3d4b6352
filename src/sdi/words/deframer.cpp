#include "sdi/words/deframer.h"

#include <fmt/core.h>

#include "sdi/kernels/packing.h"
#include "sdi/words/word_io.h"

namespace sdi {

void Deframer::check_size(ConstBytes frame) const {
  if (frame.size() != format_.frame_bytes()) {
    throw Error(fmt::format("A frame of {} in {} is {} bytes long, but {} came.", format_.mode.name,
                            name_of(format_.packing), format_.frame_bytes(), frame.size()));
  }
}

ConstLine Deframer::line(ConstBytes frame, int number) {
  const Words scratch = buffers_.multiplex();
  const std::size_t first = (number - 1) * scratch.size();
  ConstWords multiplex = scratch;
  if (holds_native_words(frame.data(), format_.packing)) {
    multiplex = {reinterpret_cast<const Word*>(frame.data()) + first, scratch.size()};
  } else {
    read_words(frame, format_.packing, first, scratch);
  }
  if (format_.links == 1) return {number, 1, &buffers_.layout(), {multiplex.data()}};

  const Line apart = buffers_.line(number);
  kernels<PackingKernels>().deinterleave(multiplex, apart.starts[1], apart.starts[0]);
  return apart.read_only();
}

}  // namespace sdi
