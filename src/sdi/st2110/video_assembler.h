#pragma once

#include "sdi/st2110/assembler.h"
#include "sdi/st2110/video_payload.h"

namespace sdi::st2110 {

/// Lays the segments of ST 2110-20 into frames of pixel groups, with rows at VideoFormat::stride().
class VideoAssembler : public Assembler {
 public:
  struct Frame {
    std::int64_t time = 0;
    int concealed_rows = 0;
    bool is_damaged = false;
  };

  /// `new_canvas` gives the memory for a frame. That of the last frame must still be good until the next has
  /// gone to `output`, since it stands in for what is lost. The picture begins `top` black rows down.
  VideoAssembler(const VideoFormat& format, int top, std::vector<std::uint8_t> black_row,
                 std::function<Bytes()> new_canvas, std::function<void(const Frame&)> output);

  bool take(const Reorderer::Delivery& datagram, std::int64_t time) override;
  void finish() override;

 private:
  struct Hole {
    int row = 0;
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  void follow(int field, std::int64_t time);
  bool place(const Segment& segment, ConstBytes data);
  void conceal(const Hole& hole);

  VideoFormat format_;
  PixelGroup group_;
  std::size_t row_bytes_;
  std::size_t stride_;
  int top_;
  std::vector<std::uint8_t> black_row_;
  std::function<Bytes()> new_canvas_;
  std::function<void(const Frame&)> output_;
  std::vector<Segment> segments_;
  Bytes canvas_;
  ConstBytes previous_;

  std::optional<Frame> frame_;
  int field_ = 0;
  std::int64_t field_time_ = 0;
  std::vector<std::size_t> reached_;  ///< The bytes of each row so far. Offsets only rise.
  std::vector<Hole> holes_;           ///< The gaps that were skipped on the way.
  std::size_t bytes_placed_ = 0;
};

}  // namespace sdi::st2110
