#include "sdi/audio/frame_editor.h"

#include <fmt/core.h>

#include "sdi/kernels/packing.h"
#include "sdi/words/word_io.h"

namespace sdi {

FrameEditor::FrameEditor(const Format& format)
    : format_(format),
      layout_(format),
      unpacked_(format.line_words() + group_of(format.packing).words),
      apart_(format.line_words()) {}

void FrameEditor::check_size(ConstBytes frame) const {
  if (frame.size() == format_.frame_bytes()) return;
  throw Error(fmt::format("A buffer of {} bytes is not one frame of {}, which has {}. Add sdiparse.",
                          frame.size(), format_.mode.name, format_.frame_bytes()));
}

ConstLine FrameEditor::read(ConstBytes frame, int number, Reach extent) {
  // Only commit() and the holder of a Line write.
  return open({const_cast<std::uint8_t*>(frame.data()), frame.size()}, number, extent).read_only();
}

Line FrameEditor::open(Bytes frame, int number, Reach extent) {
  const std::size_t line_words = layout_.words * format_.links;
  const std::size_t count = extent == Reach::whole_line ? line_words : layout_.active * format_.links;
  first_ = (number - 1) * line_words;
  if (holds_native_words(frame.data(), format_.packing)) {
    whole_groups_ = {};
    multiplex_ = {reinterpret_cast<Word*>(frame.data()) + first_, count};
    // The processor cannot guess a stride this long.
    if (extent == Reach::through_sav && number + 2 <= format_.mode.raster.total_lines) {
      for (std::size_t i = 0; i < count; i += 32) __builtin_prefetch(multiplex_.data() + 2 * line_words + i);
    }
  } else {
    // Take the words that share the last group too, since packing rewrites it.
    const std::size_t group = group_of(format_.packing).words;
    whole_groups_ = Words(unpacked_).first((first_ + count + group - 1) / group * group - first_);
    read_words(frame, format_.packing, first_, whole_groups_);
    multiplex_ = whole_groups_.first(count);
  }
  if (format_.links == 1) return {number, 1, &layout_, {multiplex_.data()}};
  kernels<PackingKernels>().deinterleave(multiplex_, &apart_[layout_.words], apart_.data());
  return {number, 2, &layout_, {apart_.data(), &apart_[layout_.words]}};
}

void FrameEditor::commit(Bytes frame) {
  if (format_.links == 2)
    kernels<PackingKernels>().interleave(&apart_[layout_.words], apart_.data(), multiplex_);
  if (!whole_groups_.empty()) write_words(whole_groups_, format_.packing, first_, frame);
}

}  // namespace sdi
