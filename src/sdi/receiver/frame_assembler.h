#pragma once

#include <deque>
#include <optional>

#include "sdi/receiver/line_reader.h"
#include "sdi/receiver/line_repairer.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

/// Makes whole frames of numbered lines. It checks and repairs those that came, and makes up the others.
class FrameAssembler {
 public:
  FrameAssembler(const ReceiverOptions& options, FrameSink& sink)
      : options_(&options), sink_(&sink), line_sink_(dynamic_cast<LineSink*>(&sink)) {}

  /// Adopts `lock` for the lines from `position` on. An open frame is closed unless they continue it.
  void retune(const Lock& lock, BitPosition position);

  void add(const Window& window, const TrackedLine& line, int number);

  /// The input from `first` up to `end` stands in for bytes that were lost.
  void note_loss(BitPosition first, BitPosition end);
  /// Lines that start there or later are only padding.
  void end_input_at(std::optional<BitPosition> position) { end_of_input_ = position; }
  std::optional<BitPosition> end_of_input() const { return end_of_input_; }
  /// See Receiver::set_hint().
  void set_hint(const std::optional<Format>& format);

  /// With the latest payload IDs.
  const Lock& lock() const { return lock_; }
  bool has_open_frame() const { return frame_.has_value(); }
  /// Whether the open frame has all its lines.
  bool is_full() const { return frame_ && next_line_ > raster_.total_lines; }
  /// Whether the input has gone too far for the open frame to go on.
  bool is_overdue(BitPosition position) const;
  /// Delivers the open frame, if there is one, with black for the lines that it lacks.
  void close_frame(bool is_end_of_input = false);

  /// Where the open frame's lines begin, if its raster is a custom one and they can be read again.
  std::optional<BitPosition> reread_position() const { return frame_ ? reread_position_ : std::nullopt; }
  /// Gives up the open frame, so that its lines can be read again in another raster.
  void withdraw_frame();

  /// The number of frames in a row, up to the last, that had lines too many or too few, or that did not fit
  /// the flags of a custom raster.
  int misshapen_frames() const { return misshapen_frames_; }

 private:
  void identify_signal();
  void open_frame(BitPosition position, int number);
  /// Whether line `number`, which is out of sequence, is a surplus line and not the start of another frame.
  bool is_extra(int number) const;
  /// Whether lines `first` up to `end` may be absent without a fault: they are blanking, and either the
  /// source sends none or nothing marks where in it a frame begins.
  bool may_lack(int first, int end) const;
  void store(const Window& window, const TrackedLine& tracked);
  void end_line();
  void conceal(int number, std::size_t first, std::size_t end, Words multiplex);
  /// Nothing if the line lost no words.
  std::optional<Fault> conceal_losses(const TrackedLine& line, Words multiplex);
  void note_length(const TrackedLine& line);
  void note_jump(int lines);
  void watch_payload_id(const Line& line);
  void make_up_lines(int until);
  bool follows_switch(int line) const;
  bool is_blanking(int first, int end) const;

  const ReceiverOptions* options_;
  FrameSink* sink_;
  LineSink* line_sink_;  ///< The same, if it takes slices.

  std::optional<Format> hint_;
  bool has_new_hint_ = false;
  std::deque<std::pair<BitPosition, BitPosition>> losses_;
  std::optional<BitPosition> end_of_input_;

  Lock lock_;
  Signal signal_;
  Raster raster_;
  std::optional<LineReader> reader_;
  std::optional<LineRepairer> repairer_;
  std::optional<FrameLines> writer_;
  bool is_first_line_ = false;
  bool owes_conflict_ = false;  ///< A wrong payload ID is still to be reported, on its line.

  std::optional<ReceivedFrame> frame_;
  std::optional<BitPosition> reread_position_;
  int next_line_ = 1;
  std::vector<Word> line_above_slice_;
  BitPosition next_position_ = 0;
  bool has_picture_ = false;
  bool runs_past_frame_ = false;  ///< The picture goes on after the frame's last line.
  bool had_usual_length_ = true;
  bool has_delivered_ = false;
  int misshapen_frames_ = 0;
};

}  // namespace sdi
