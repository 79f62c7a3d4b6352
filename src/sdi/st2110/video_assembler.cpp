#include "sdi/st2110/video_assembler.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace sdi::st2110 {

VideoAssembler::VideoAssembler(const VideoFormat& format, int top, std::vector<std::uint8_t> black_row,
                               std::function<Bytes()> new_canvas, std::function<void(const Frame&)> output)
    : format_(format),
      group_(format.group()),
      row_bytes_(format.row_bytes()),
      stride_(format.stride()),
      top_(top),
      black_row_(std::move(black_row)),
      new_canvas_(std::move(new_canvas)),
      output_(std::move(output)) {}

bool VideoAssembler::take(const Reorderer::Delivery& datagram, std::int64_t time) {
  if (datagram.is_first) finish();
  std::optional<ConstBytes> data = parse_segments(datagram.packet.payload, segments_);
  if (!data) return false;
  if (segments_.size() == 1 && segments_[0].bytes == 0) return true;
  if (segments_[0].field >= format_.fields()) return false;
  follow(segments_[0].field, time);

  bool fits = true;
  for (const Segment& segment : segments_) {
    const ConstBytes own = data->first(std::min(segment.bytes, data->size()));
    fits &= place(segment, own) && own.size() == segment.bytes;
    data = data->subspan(own.size());
  }
  frame_->is_damaged |= !fits;
  // Senders differ on the marker in PsF, so the last pixel ends the frame.
  const int last_field = format_.fields() - 1;
  if (reached_[format_.fields() * (format_.rows_in(last_field) - 1) + last_field] == row_bytes_) finish();
  return fits;
}

/// Begins a frame, unless this field is of the one that is open.
void VideoAssembler::follow(int field, std::int64_t time) {
  if (frame_ && field == field_ && time == field_time_) return;
  const std::int64_t period = time_of(1, format_.rate);
  const bool is_second_field =
      frame_ && field > field_ && time >= field_time_ - period / 4 && time < field_time_ + period * 3 / 4;
  if (!is_second_field) {
    finish();
    frame_ = {.time = time - (format_.scan == Scan::interlaced ? field * period / 2 : 0)};
    if (canvas_.empty()) canvas_ = new_canvas_();
    reached_.assign(format_.height, 0);
    holes_.clear();
    bytes_placed_ = 0;
  }
  field_ = field;
  field_time_ = time;
}

bool VideoAssembler::place(const Segment& segment, ConstBytes data) {
  // These are small, and a division of 64 bits costs several times as much.
  const auto divide = [](std::size_t a, std::size_t b) {
    return static_cast<std::uint32_t>(a) / static_cast<std::uint32_t>(b);
  };
  const std::size_t groups_before = divide(segment.offset, group_.pixels);
  const std::size_t begin = groups_before * group_.bytes;
  const std::size_t size = divide(data.size(), group_.bytes) * group_.bytes;
  const int row = format_.fields() * segment.row + field_;
  if (segment.field != field_ || row >= format_.height || groups_before * group_.pixels != segment.offset ||
      begin + segment.bytes > row_bytes_ || begin < reached_[row])
    return false;
  if (size == 0) return data.empty();
  if (begin > reached_[row]) holes_.push_back({row, reached_[row], begin});
  std::memcpy(&canvas_[(top_ + row) * stride_ + begin], data.data(), size);
  reached_[row] = begin + size;
  bytes_placed_ += size;
  return size == data.size();
}

void VideoAssembler::conceal(const Hole& hole) {
  const std::size_t row = (top_ + hole.row) * stride_;
  const std::uint8_t* const source = previous_.empty() ? black_row_.data() : &previous_[row];
  std::copy(source + hole.begin, source + hole.end, &canvas_[row + hole.begin]);
}

void VideoAssembler::finish() {
  std::optional<Frame> frame = std::exchange(frame_, std::nullopt);
  // A frame of which less than 1/64 came is dropped. That also keeps the work in proportion to the input.
  constexpr std::size_t kLeastPart = 64;
  if (!frame || bytes_placed_ * kLeastPart < row_bytes_ * format_.height) return;

  for (int row = -top_; row < 0; ++row) conceal({row, 0, row_bytes_});
  for (int row = 0; row < format_.height; ++row) {
    if (reached_[row] < row_bytes_) holes_.push_back({row, reached_[row], row_bytes_});
  }
  for (const Hole& hole : holes_) {
    conceal(hole);
    // A value beyond the stride marks a row as counted.
    if (std::exchange(reached_[hole.row], stride_ + 1) <= stride_) ++frame->concealed_rows;
  }
  for (std::size_t end = stride_; stride_ > row_bytes_ && end <= canvas_.size(); end += stride_)
    std::fill_n(&canvas_[end - stride_ + row_bytes_], stride_ - row_bytes_, 0);
  frame->is_damaged |= !holes_.empty();
  previous_ = std::exchange(canvas_, {});
  output_(*frame);
}

}  // namespace sdi::st2110
