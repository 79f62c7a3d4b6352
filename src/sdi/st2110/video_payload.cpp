#include "sdi/st2110/video_payload.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace sdi::st2110 {
namespace {

constexpr std::size_t kSequenceBytes = 2;
constexpr std::size_t kSegmentHeaderBytes = 6;
constexpr std::size_t kMostSegments = 3;
constexpr std::size_t kMostHeaderBytes = kSequenceBytes + kMostSegments * kSegmentHeaderBytes;
constexpr unsigned kTopBit = 0x8000;
constexpr std::size_t kBlockModeBytes = 1260;
/// A quarter of a 1920-pixel row of 10-bit 4:2:2, which is what most senders use.
constexpr std::size_t kGeneralModeBytes = 1200;

}  // namespace

std::optional<ConstBytes> parse_segments(ConstBytes payload, std::vector<Segment>& segments) {
  segments.clear();
  for (std::size_t at = kSequenceBytes; at + kSegmentHeaderBytes <= payload.size();
       at += kSegmentHeaderBytes) {
    const unsigned row = read_be16(&payload[at + 2]);
    const unsigned offset = read_be16(&payload[at + 4]);
    segments.push_back(
        {row >= kTopBit ? 1 : 0, static_cast<int>(row % kTopBit), offset % kTopBit, read_be16(&payload[at])});
    if (offset < kTopBit) return payload.subspan(at + kSegmentHeaderBytes);
  }
  return std::nullopt;
}

VideoPacketizer::VideoPacketizer(const VideoFormat& format, PackingMode mode, std::size_t largest_payload)
    : fields_(format.fields()),
      group_(format.group()),
      row_bytes_(format.row_bytes()),
      data_bytes_(mode == PackingMode::block ? kBlockModeBytes : kGeneralModeBytes) {
  const std::size_t least = kMostHeaderBytes + (mode == PackingMode::block ? data_bytes_ : group_.bytes);
  if (largest_payload < least)
    throw Error(fmt::format("This packing mode needs an mtu of {} bytes or more.", kRtpHeaderBytes + least));
  if (mode == PackingMode::block && (kMostSegments - 1) * row_bytes_ < data_bytes_)
    throw Error(fmt::format("Rows of {} pixels are too short for the block packing mode.", format.width));
  data_bytes_ = std::min(data_bytes_, largest_payload - kMostHeaderBytes) / group_.bytes * group_.bytes;

  for (int field = 0; field < fields_; ++field) {
    const std::size_t end = format.rows_in(field) * row_bytes_;
    for (std::size_t at = 0;;
         at = std::min({at + data_bytes_, (at / row_bytes_ + kMostSegments) * row_bytes_, end})) {
      starts_.at(field).push_back(
          {static_cast<int>(at / row_bytes_), static_cast<std::uint32_t>(at % row_bytes_)});
      if (at == end) break;
    }
  }
}

std::size_t VideoPacketizer::largest_payload() const { return kMostHeaderBytes + data_bytes_; }

std::size_t VideoPacketizer::write(int field, std::size_t datagram, std::uint32_t sequence, const Rows& rows,
                                   std::uint8_t* to) const {
  const Place start = starts_[field][datagram];
  const Place end = starts_[field][datagram + 1];
  const int last_row = end.byte == 0 ? end.row - 1 : end.row;
  write_be16(sequence >> 16, to);
  std::uint8_t* header = to + kSequenceBytes;
  std::uint8_t* data = header + (last_row - start.row + 1) * kSegmentHeaderBytes;
  for (int row = start.row; row <= last_row; ++row, header += kSegmentHeaderBytes) {
    const std::uint32_t first = row == start.row ? start.byte : 0;
    const std::size_t bytes = (row == end.row ? end.byte : row_bytes_) - first;
    write_be16(bytes, header);
    write_be16(field * kTopBit | row, header + 2);
    write_be16(
        (row < last_row ? kTopBit : 0) | first / static_cast<std::uint32_t>(group_.bytes) * group_.pixels,
        header + 4);
    std::memcpy(data, rows(fields_ * row + field) + first, bytes);
    data += bytes;
  }
  return data - to;
}

}  // namespace sdi::st2110
