#include "gst/sdi/common/shaped_output.h"

#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

void ShapedOutput::set_caps(const BufferShape& shape) {
  if (shape_ == shape && gst_pad_has_current_caps(pad_)) return;
  shape_ = shape;
  const Caps caps = caps_for_peer(shape.format, pad_);
  mark_undemuxed(caps.get());
  if (shape.slice_lines > 0) set_sliced(caps.get());
  output_->set_caps(caps.get());
}

void ShapedOutput::push(Buffer words, LineRange lines) {
  const auto& [format, step] = shape_.value();
  if (step == 0) return output_->push(std::move(words));
  const int total = format.raster().total_lines;
  if (lines.last - lines.first < step) {
    mark_slice(words.get(), lines, total);
    return output_->push(std::move(words));
  }

  const MappedBuffer source(words.get(), GST_MAP_READ);
  for (int first = lines.first; first <= lines.last && output_->is_flowing(); first += step) {
    const int last = std::min(first + step - 1, lines.last);
    const ConstBytes part =
        source.bytes().subspan(format.slice_bytes(first - lines.first), format.slice_bytes(last + 1 - first));
    Buffer slice = acquire_slice(part.size());
    gst_buffer_fill(slice.get(), 0, part.data(), part.size());
    gst_buffer_copy_into(slice.get(), words.get(),
                         last == lines.last ? GST_BUFFER_COPY_METADATA : GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    mark_slice(slice.get(), {first, last}, total);
    output_->push(std::move(slice));
  }
}

}  // namespace sdi::gst
