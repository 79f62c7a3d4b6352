#include "sdi/words/frame_lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <utility>

#include "sdi/kernels/components.h"
#include "sdi/kernels/weaving.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

constexpr std::size_t kLineOfWords = kCacheLine / sizeof(Word);

template <class W>
std::array<W*, kSubImages> in_order_of_travel(const BasicLine<W>& line) {
  std::array<W*, kSubImages> starts{};
  std::ranges::transform(link_order(kSubImages), starts.begin(), [&](int link) { return line.starts[link]; });
  return starts;
}

}  // namespace

void part_links(ConstWords multiplex, const Line& line) {
  if (line.links == kSubImages) {
    kernels<WeavingKernels>().deinterleave_four(multiplex, in_order_of_travel(line));
  } else if (line.links == kPairLinks) {
    kernels<WeavingKernels>().deinterleave(multiplex, line.starts[1], line.starts[0]);
  } else if (multiplex.data() != line.starts[0]) {
    std::ranges::copy(multiplex, line.starts[0]);
  }
}

void join_links(const ConstLine& line, Words multiplex) {
  if (line.links == kSubImages) {
    kernels<WeavingKernels>().interleave_four(in_order_of_travel(line), multiplex);
  } else if (line.links == kPairLinks) {
    kernels<WeavingKernels>().interleave(line.starts[1], line.starts[0], multiplex);
  } else if (multiplex.data() != line.starts[0]) {
    std::copy_n(line.starts[0], multiplex.size(), multiplex.begin());
  }
}

void check_frame_size(const Format& format, std::size_t bytes) {
  if (bytes == format.frame_bytes()) return;
  throw Error(fmt::format("A buffer of {} bytes is not one frame of {} in {}, which has {}. Add sdiparse.",
                          bytes, format.mode.name, name_of(format.packing), format.frame_bytes()));
}

FrameLines::FrameLines(const Format& format)
    : format_(format),
      layout_(format),
      total_lines_(format.raster().total_lines),
      selected_{1, total_lines_},
      line_words_(format.line_words()),
      unpacked_(line_words_ + group_of(format.packing).words),
      link_pitch_((layout_.words + kLineOfWords - 1) / kLineOfWords * kLineOfWords),
      apart_(format.links > 1 ? format.links * link_pitch_ : 0) {}

LineRange FrameLines::select(ConstBytes slice, int first_line) {
  return selected_ = format_.lines_of_slice(first_line, slice.size());
}

void FrameLines::open(Bytes frame, int number, Reach reach) {
  const std::size_t blanking = layout_.active * format_.links;
  const std::size_t count = reach == Reach::through_sav ? blanking : line_words_;
  frame_ = frame;
  number_ = number;
  to_pack_ = to_stream_ = {};
  if (holds_native_words(frame.data(), format_.packing)) {
    multiplex_ = {reinterpret_cast<Word*>(frame.data()) + first_word(), count};
  } else {
    multiplex_ = to_pack_ = Words(unpacked_).first(count);
  }
  woven_.words = multiplex_.subspan(reach == Reach::woven ? blanking : count);
}

Line FrameLines::line() {
  Line line{number_, format_.links, &layout_, {multiplex_.data()}, woven_.words.empty() ? nullptr : &woven_};
  for (int link = 0; link < line.links && !apart_.empty(); ++link)
    line.starts[link] = &apart_[(link + 1) * link_pitch_ - layout_.words];
  return line;
}

ConstLine FrameLines::read(ConstBytes frame, int number, Reach reach) {
  // The cast is safe: edit() itself writes nothing to the frame.
  return edit({const_cast<std::uint8_t*>(frame.data()), frame.size()}, number, reach).read_only();
}

Line FrameLines::edit(Bytes frame, int number, Reach reach) {
  open(frame, number, reach);
  const std::size_t count = multiplex_.size();
  if (!to_pack_.empty()) {
    // Take the words that share the last group too, since packing rewrites it.
    const std::size_t first = first_word();
    const std::size_t group = group_of(format_.packing).words;
    to_pack_ = Words(unpacked_).first((first + count + group - 1) / group * group - first);
    read_words(frame, format_.packing, first, to_pack_);
  } else if (reach == Reach::through_sav && number + 2 <= selected_.last) {
    // The hardware prefetcher does not follow a stride of a whole line.
    for (std::size_t i = 0; i < count; i += 32) __builtin_prefetch(multiplex_.data() + 2 * line_words_ + i);
  }
  const Line apart = line();
  part_links(parted(), apart);
  return apart;
}

Line FrameLines::create(Bytes frame, int number, Reach reach) {
  open(frame, number, reach);
  // A frame of several HD links would evict its source picture from the caches, so it is stored past them.
  woven_.bypasses_caches = to_pack_.empty() && format_.links > 1 && format_.mode.family == Family::bt1120 &&
                           selected_ == LineRange{1, total_lines_};
  if (woven_.bypasses_caches) to_stream_ = std::exchange(multiplex_, Words(unpacked_).first(line_words_));
  return line();
}

void FrameLines::commit() {
  join_links(line().read_only(), parted());
  if (!to_pack_.empty()) write_words(to_pack_, format_.packing, first_word(), frame_);
  if (to_stream_.empty()) return;
  kernels<ComponentKernels>().stream(
      {reinterpret_cast<const std::uint8_t*>(multiplex_.data()), parted().size_bytes()},
      reinterpret_cast<std::uint8_t*>(to_stream_.data()));
  if (number_ == total_lines_) std::atomic_thread_fence(std::memory_order_seq_cst);
}

}  // namespace sdi
