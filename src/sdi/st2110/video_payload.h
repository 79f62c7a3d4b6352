#pragma once

#include <functional>
#include <vector>

#include "sdi/rtp/rtp_packet.h"
#include "sdi/st2110/video_format.h"

// ST 2110-20 and RFC 4175.
namespace sdi::st2110 {

/// The most that follows a plain RTP header (ST 2110-10).
inline constexpr std::size_t kLargestPayload = 1440;

/// A part of a row.
struct Segment {
  int field = 0;
  int row = 0;             ///< In its field.
  std::size_t offset = 0;  ///< In pixels.
  std::size_t bytes = 0;
};

/// Fills `segments` from the headers, and gives their data, which may be cut short or padded. Nothing if the
/// headers themselves are cut short.
std::optional<ConstBytes> parse_segments(ConstBytes payload, std::vector<Segment>& segments);

enum class PackingMode { general, block };

/// Cuts fields into payloads.
class VideoPacketizer {
 public:
  /// Gives a row of the whole picture as pixel groups. It is good until the next call.
  using Rows = std::function<const std::uint8_t*(int row)>;

  /// Throws Error if the format cannot be sent in that mode and in payloads of that size.
  VideoPacketizer(const VideoFormat& format, PackingMode mode, std::size_t largest_payload);

  std::size_t datagrams(int field) const { return starts_.at(field).size() - 1; }
  std::size_t largest_payload() const;
  /// Returns the size.
  std::size_t write(int field, std::size_t datagram, std::uint32_t sequence, const Rows& rows,
                    std::uint8_t* to) const;

 private:
  struct Place {
    int row = 0;
    std::uint32_t byte = 0;
  };

  int fields_;
  PixelGroup group_;
  std::size_t row_bytes_;
  std::size_t data_bytes_;
  /// Of each datagram of each field, and then the field's end.
  std::array<std::vector<Place>, 2> starts_;
};

}  // namespace sdi::st2110
