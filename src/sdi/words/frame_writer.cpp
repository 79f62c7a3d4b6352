#include "sdi/words/frame_writer.h"

#include <fmt/core.h>

#include <atomic>

#include "sdi/kernels/components.h"
#include "sdi/kernels/packing.h"
#include "sdi/words/word_io.h"

namespace sdi {

void FrameWriter::start(Bytes frame) {
  if (frame.size() != format_.frame_bytes()) {
    throw Error(fmt::format("A frame of {} in {} needs {} bytes, not {}.", format_.mode.name,
                            name_of(format_.packing), format_.frame_bytes(), frame.size()));
  }
  frame_ = frame;
}

Words FrameWriter::in_place(int number) {
  if (!holds_native_words(frame_.data(), format_.packing)) return {};
  const std::size_t size = buffers_.multiplex().size();
  return {reinterpret_cast<Word*>(frame_.data()) + (number - 1) * size, size};
}

Line FrameWriter::line(int number) {
  Line line = buffers_.line(number);
  if (const Words place = in_place(number); !place.empty() && format_.links == 1)
    line.starts[0] = place.data();
  return line;
}

void FrameWriter::commit(const Line& line) {
  const Words place = in_place(line.number);
  if (format_.links == 2 && format_.mode.family == Family::bt1120 && !place.empty()) {
    // Such a frame would only push its own source out of the caches.
    const Words both = buffers_.multiplex();
    kernels<PackingKernels>().interleave(line.starts[1], line.starts[0], both);
    kernels<ComponentKernels>().stream(
        {reinterpret_cast<const std::uint8_t*>(both.data()), both.size_bytes()},
        reinterpret_cast<std::uint8_t*>(place.data()));
    if (line.number == format_.mode.raster.total_lines) std::atomic_thread_fence(std::memory_order_seq_cst);
    return;
  }
  const Words multiplex = place.empty() ? buffers_.multiplex() : place;
  if (format_.links == 2) kernels<PackingKernels>().interleave(line.starts[1], line.starts[0], multiplex);
  if (place.empty()) write_words(multiplex, format_.packing, (line.number - 1) * multiplex.size(), frame_);
}

}  // namespace sdi
