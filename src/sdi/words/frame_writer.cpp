#include "sdi/words/frame_writer.h"

#include <fmt/core.h>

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
  const Words multiplex = place.empty() ? buffers_.multiplex() : place;
  if (format_.links == 2) kernels<PackingKernels>().interleave(line.starts[1], line.starts[0], multiplex);
  if (place.empty()) write_words(multiplex, format_.packing, (line.number - 1) * multiplex.size(), frame_);
}

}  // namespace sdi
