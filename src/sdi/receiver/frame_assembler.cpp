#include "sdi/receiver/frame_assembler.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sdi/receiver/departures.h"
#include "sdi/receiver/line_placer.h"
#include "sdi/words/framer.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

/// A step back by more lines than this is the start of another frame, and not lines too many.
int most_extra_lines(const Raster& raster) { return std::max(raster.total_lines / 8, 1); }

}  // namespace

void FrameAssembler::retune(const Lock& lock, BitPosition position) {
  const Format& next = lock.measured;
  const Format& last = lock_.measured;
  const bool has_same_layout = reader_ && next.line_words() == last.line_words() &&
                               next.links == last.links && next.lanes == last.lanes &&
                               next.raster().total_lines == raster_.total_lines &&
                               (!last.mode.is_custom() || next.raster() == raster_);
  const int skipped = lock.first_line - next_line_;
  const int slack = most_extra_lines(raster_);
  const bool goes_on = frame_ && has_same_layout && (skipped >= -slack || is_extra(lock.first_line)) &&
                       position <= lock.framing.after_lines(next_position_, std::max(skipped, 0) + slack);
  if (!goes_on) close_frame();

  const bool is_seamless = goes_on && position == next_position_ && skipped == 0 && next.raster() == raster_;
  // There is a gap in the input but none in the numbers, so the last line was longer than it looked.
  if (goes_on && skipped <= 0 && position > next_position_ && next_line_ > 1) {
    frame_->faults.push_back({FaultKind::line_length, next_line_ - 1, -1, 0,
                              lock.framing.source.words_between(next_position_, position)});
  }
  // A payload ID may announce a new raster before the lines show it. That was then no conflict.
  if (frame_ && next.raster() != raster_)
    std::erase_if(frame_->faults, [](const Fault& fault) { return fault.kind == FaultKind::payload_id; });
  lock_ = lock;
  raster_ = lock.measured.raster();
  identify_signal();
  if (!is_seamless) repairer_.emplace(packed_as(signal_.format, lock.measured.packing));
  if (frame_)
    writer_.emplace(packed_as(signal_.format, frame_->memory.packing))
        .select(frame_->memory.bytes, frame_->lines.first);
  is_first_line_ = true;
  misshapen_frames_ = 0;
  reread_position_.reset();
}

void FrameAssembler::identify_signal() {
  ReceiverOptions options = *options_;
  if (!options.declared && !lock_.evidence.payload_ids[0]) options.declared = hint_;
  const Identity identity = identify(lock_.measured, lock_.evidence, options);
  has_new_hint_ = false;
  signal_ = static_cast<const Signal&>(identity);
  if (options.packing == Packing::hex) signal_.format.packing = Packing::hex;
  signal_.is_scrambled = lock_.framing.source.is_scrambled;
  signal_.has_payload_id = lock_.evidence.payload_ids[0].has_value();
  signal_.has_swapped_lanes = lock_.has_swapped_lanes;
  signal_.has_one_coded_lane = lock_.framing.shape.has_one_coded_lane;
  signal_.has_early_v = lock_.has_early_v;
  signal_.certainty.packing = lock_.certainty.packing;
  signal_.certainty.raster = lock_.certainty.raster;
  signal_.certainty.first_line = lock_.certainty.first_line;
  note_departures(lock_, signal_);
  owes_conflict_ = identity.contradicts_payload_id;
  reader_.emplace(lock_, signal_.format);
}

void FrameAssembler::set_hint(const std::optional<Format>& format) {
  has_new_hint_ |= hint_ != format;
  hint_ = format;
}

void FrameAssembler::note_loss(BitPosition first, BitPosition end) {
  // More than a survey can hold back, so the oldest are no longer needed.
  constexpr std::size_t kMostLosses = 65536;
  if (losses_.size() == kMostLosses) losses_.pop_front();
  if (!losses_.empty() && losses_.back().second == first) {
    losses_.back().second = end;
  } else {
    losses_.emplace_back(first, end);
  }
}

void FrameAssembler::add(const Window& window, const TrackedLine& line, int number) {
  if (end_of_input_ && line.start >= *end_of_input_) return;
  if (number != next_line_ && is_extra(number) && (frame_ || !is_first_line_)) {
    note_jump(1);
    repairer_->note_break();
  } else {
    if (frame_ && number < next_line_) {
      if (!has_picture_) sink_->report({FaultKind::field_length, next_line_ - 1, -1, 0, next_line_ - number});
      if (!is_full()) note_jump(next_line_ - 1 - raster_.total_lines);
      make_up_lines(raster_.total_lines + 1);
      close_frame();
    }
    if (!frame_) open_frame(line.start, number);
    if (number > next_line_) {
      if (!is_first_line_) {
        note_jump(next_line_ - number);
      } else if (next_line_ > 1 || !may_lack(1, number)) {
        frame_->faults.push_back({FaultKind::missing_lines, next_line_, -1, 0, next_line_ - number});
      }
      make_up_lines(number);
    }
    store(window, line);
  }
  // Surplus lines could keep a frame open for ever, and all its input with it.
  if (reread_position_ && line.start > lock_.framing.after_lines(*reread_position_, 2 * raster_.total_lines))
    reread_position_.reset();
  next_position_ = line.next;
  is_first_line_ = false;
}

bool FrameAssembler::is_extra(int number) const {
  const int back = wrap_line(next_line_ - number, raster_.total_lines);
  if (back > 1 && number < next_line_) {
    if (number == 1) return false;
    // Without line numbers, a field that is too long shows only as a step back within its picture.
    for (const LineRange& range : raster_.active) {
      if (!lock_.trusts_line_numbers && range.contains(number) && range.contains(next_line_ - 1)) return true;
    }
    const int top = raster_.active[0].first;
    if (!lock_.trusts_line_numbers && number < top && top < next_line_) return false;
  }
  return back <= most_extra_lines(raster_);
}

bool FrameAssembler::is_blanking(int first, int end) const {
  while (first < end && !raster_.is_active(first)) ++first;
  return first >= end;
}

bool FrameAssembler::may_lack(int first, int end) const {
  const bool begins_anywhere =
      signal_.format.mode.is_custom() && !raster_.has_two_fields() && !lock_.trusts_line_numbers;
  return (begins_anywhere || lock_.framing.has_silent_blanking) && is_blanking(first, end);
}

void FrameAssembler::open_frame(BitPosition position, int number) {
  if (has_new_hint_) identify_signal();
  const FrameMemory memory = sink_->open_frame(signal_);
  const Framing& framing = lock_.framing;
  writer_.emplace(packed_as(signal_.format, memory.packing));
  if (line_sink_ == nullptr) writer_->check_size(memory.bytes);
  frame_ = {signal_,
            memory,
            {},
            framing.after_lines(position, 1 - number),
            framing.source.bits_per_word() * framing.line_words * raster_.total_lines,
            writer_->select(memory.bytes, 1)};
  has_picture_ = runs_past_frame_ = false;
  reread_position_ = lock_.measured.mode.is_custom() ? std::optional(position) : std::nullopt;
}

void FrameAssembler::store(const Window& window, const TrackedLine& tracked) {
  const int number = next_line_;
  std::optional<Fault> loss;
  const Line line = writer_->create(frame_->memory.bytes, number, [&](Words multiplex) {
    reader_->read(window, tracked, tracked.label.flags.value_or(flags_of(raster_, number)), multiplex);
    if (reader_->restore_flags(number, multiplex)) repairer_->note_changed_blanking();
    // The first word off a wire depends on the ten bits before it, which may not have been signal.
    if (is_first_line_ && signal_.is_scrambled) multiplex[0] = kWordMask;
    if (!tracked.is_sound) conceal(number, reader_->active_offset(), multiplex.size(), multiplex);
    loss = conceal_losses(tracked, multiplex);
  });

  if (loss) {
    repairer_->take_patched(line);
    reread_position_.reset();  // The place of the loss is not kept.
    frame_->faults.push_back(*loss);
  } else {
    if (tracked.length != std::ssize(reader_->blank())) repairer_->note_changed_blanking();
    repairer_->take_received(line, tracked.is_sound, frame_->faults);
    note_length(tracked);
  }
  if (is_payload_id_line(raster_, number)) watch_payload_id(line);
  has_picture_ |= tracked.is_sound && raster_.is_active(number);
  if (const std::optional<LineFlags>& next = tracked.next_label.flags; next && number == raster_.total_lines)
    runs_past_frame_ = !lock_.trusts_line_numbers && raster_.is_active(number) &&
                       next == tracked.label.flags && !flags_fit(lock_.sent, 1, *next);
  end_line();
}

void FrameAssembler::end_line() {
  writer_->commit();
  ReceivedFrame& frame = *frame_;
  if (next_line_++ < frame.lines.last || frame.lines.last == raster_.total_lines) return;
  line_above_slice_.resize(reader_->blank().size());
  read_words(frame.memory.bytes, frame.memory.packing,
             (frame.lines.last - frame.lines.first) * line_above_slice_.size(), line_above_slice_);
  frame.signal = signal_;
  frame.is_stub = !has_picture_ && !options_->keeps_blank_frames;
  frame.memory.bytes = line_sink_->pass_slice(frame);
  frame.lines = writer_->select(frame.memory.bytes, next_line_);
}

/// Picture words come from the line above, and all others are blank.
void FrameAssembler::conceal(int number, std::size_t first, std::size_t end, Words multiplex) {
  std::ranges::copy(reader_->blank().subspan(first, end - first), &multiplex[first]);
  first = std::max(first, reader_->active_offset());
  if (first >= end || number == 1 || !raster_.is_active(number) || !raster_.is_active(number - 1)) return;
  const Words hidden = multiplex.subspan(first, end - first);
  if (const int above = number - 1 - frame_->lines.first; above >= 0) {
    read_words(frame_->memory.bytes, frame_->memory.packing, above * multiplex.size() + first, hidden);
  } else {
    std::copy_n(&line_above_slice_[first], hidden.size(), hidden.begin());
  }
}

std::optional<Fault> FrameAssembler::conceal_losses(const TrackedLine& line, Words multiplex) {
  while (!losses_.empty() && losses_.front().second <= line.start) losses_.pop_front();
  std::optional<Fault> fault;
  for (const auto& [first_bit, end_bit] : losses_) {
    if (first_bit >= line.next) break;
    const auto word_at = [&](BitPosition bit) {
      return std::clamp(static_cast<double>(bit - line.start) / lock_.framing.source.bits_per_word(), 0.0,
                        static_cast<double>(multiplex.size()));
    };
    const auto first = static_cast<std::size_t>(word_at(first_bit));
    const auto end = static_cast<std::size_t>(std::ceil(word_at(end_bit)));
    if (first == end) continue;
    conceal(next_line_, first, end, multiplex);
    // Some senders begin each frame two words early, so that a capture of theirs ends two blank words short.
    if (next_line_ == raster_.total_lines && !raster_.is_active(next_line_) && first + 4 >= multiplex.size())
      continue;
    if (!fault) fault = {FaultKind::lost_words, next_line_, static_cast<int>(first) / signal_.format.links};
    fault->amount -= static_cast<int>(end - first);
  }
  return fault;
}

void FrameAssembler::note_length(const TrackedLine& line) {
  const int excess = line.length - static_cast<int>(reader_->blank().size());
  const bool is_own_length = signal_.format.mode.is_custom() && line.is_regular;
  const bool is_sudden = std::exchange(had_usual_length_, line.is_regular) && !line.is_regular;
  if ((line.is_regular && excess == 0) || is_own_length) return;
  const bool is_spliced = line.begins_twice && raster_.is_active(next_line_);
  FaultKind kind = line.is_sound && !is_spliced ? FaultKind::blanking_length : FaultKind::line_length;
  if (is_sudden && follows_switch(next_line_ + 1)) kind = FaultKind::source_switch;
  frame_->faults.push_back({kind, next_line_, -1, 0, excess});
}

bool FrameAssembler::follows_switch(int line) const {
  return line > 1 && std::ranges::count(raster_.switching_lines, line - 1) > 0;
}

void FrameAssembler::note_jump(int lines) {
  const int line = lines > 0 ? wrap_line(next_line_ - 1, raster_.total_lines) : next_line_;
  // Blanking without timing references has no exact count of lines to get wrong.
  if (lock_.framing.has_silent_blanking && is_blanking(line, line + std::max(-lines, 1))) return;
  if (!frame_) {
    sink_->report({FaultKind::field_length, line, -1, 0, lines});
    return;
  }
  Faults& faults = frame_->faults;
  constexpr int kLargestSwitch = 3;
  if (follows_switch(next_line_) && std::abs(lines) <= kLargestSwitch) {
    if (faults.empty() || faults.back().kind != FaultKind::source_switch ||
        faults.back().line != next_line_ - 1) {
      faults.push_back({FaultKind::source_switch, next_line_ - 1});
    }
  } else if (!faults.empty() && faults.back().kind == FaultKind::field_length && faults.back().line == line) {
    faults.back().amount += lines;
  } else {
    faults.push_back({FaultKind::field_length, line, -1, 0, lines});
  }
}

void FrameAssembler::watch_payload_id(const Line& line) {
  bool has_changed = false;
  for (int link = 0; link < line.links; ++link) {
    const std::optional<PayloadId> id = find_payload_id(line.hanc(link), line.layout->lanes);
    has_changed |= id && id != lock_.evidence.payload_ids[link];
    if (id) lock_.evidence.payload_ids[link] = id;
  }
  if (has_changed) identify_signal();
  if (owes_conflict_) frame_->faults.push_back({FaultKind::payload_id, line.number});
  owes_conflict_ = false;
}

void FrameAssembler::make_up_lines(int until) {
  while (next_line_ < until) {
    const LineFlags flags = flags_of(raster_, next_line_);
    const Line line = writer_->create(frame_->memory.bytes, next_line_,
                                      [&](Words words) { reader_->make_blank(flags, words); });
    for (int link = 0; link < line.links; ++link) write_line_marks(line, link, flags);
    repairer_->take_made_up(line);
    end_line();
  }
}

bool FrameAssembler::is_overdue(BitPosition position) const {
  const int lines_left = raster_.total_lines + 1 - next_line_;
  return frame_ &&
         position > lock_.framing.after_lines(next_position_, lines_left + most_extra_lines(raster_));
}

void FrameAssembler::withdraw_frame() {
  if (frame_ && frame_->lines.first > 1) {
    make_up_lines(raster_.total_lines + 1);
    frame_->faults.clear();
    frame_->is_stub = true;
    sink_->deliver(*frame_);
  }
  frame_.reset();
  next_line_ = 1;
}

void FrameAssembler::close_frame(bool is_end_of_input) {
  const bool is_kept = has_picture_ || options_->keeps_blank_frames || (is_end_of_input && !has_delivered_);
  // Slices that have gone cannot be taken back.
  if (frame_ && (is_kept || frame_->lines.first > 1)) {
    Faults& faults = frame_->faults;
    if (runs_past_frame_ && std::ranges::count(faults, FaultKind::field_length, &Fault::kind) == 0)
      faults.push_back({FaultKind::field_length, raster_.total_lines});
    const bool may_end_here = is_end_of_input || lock_.framing.has_silent_blanking;
    if (!is_full() && !(may_end_here && may_lack(next_line_, raster_.total_lines + 1)))
      faults.push_back({FaultKind::missing_lines, next_line_, -1, 0, next_line_ - 1 - raster_.total_lines});
    if (lock_.doubt && std::ranges::count(faults, lock_.doubt->kind, &Fault::kind) == 0)
      faults.push_back(*lock_.doubt);
    make_up_lines(raster_.total_lines + 1);
    const bool is_misshapen = std::ranges::any_of(faults, [&](const Fault& fault) {
      return fault.kind == FaultKind::field_length ||
             (fault.kind == FaultKind::timing_flags && signal_.format.mode.is_custom());
    });
    if (is_kept) misshapen_frames_ = is_misshapen ? misshapen_frames_ + 1 : 0;
    frame_->signal = signal_;
    frame_->is_stub = !is_kept;
    has_delivered_ |= is_kept;
    sink_->deliver(*frame_);
  }
  frame_.reset();
  next_line_ = 1;
}

}  // namespace sdi
