#include "sdi/j182/line_decoder.h"

#include <utility>

#include "sdi/j182/aspect_signal.h"

namespace sdi::j182 {

// In 480i the two field orders fill different lines. Only those that both fill count here.
bool LineDecoder::carries_picture(const SyncedLine& line) const {
  const int number = line.number - options.vertical_offset;
  if (line.system->scanning == Scanning::i480 && line.system->is_interlaced())
    return (number >= 23 && number <= 262) || (number >= 286 && number <= 524);
  return unblanked(*line.system, number).end > 0;
}

void LineDecoder::open(const SyncedLine& line, int sample_rate) {
  const System& system = *line.system;
  const Target picture = sink_->open_picture(system);
  check_picture(picture, system);
  const PictureFormat& format = format_of(picture);
  if (!layout_ || layout_->system != &system || layout_->sample_rate != sample_rate ||
      layout_->format != format) {
    layout_ = Layout{&system, sample_rate, format, Resampler(line.step), {}, RowQuantiser(format.width)};
  }
  OpenFrame frame{
      {&system, line.frame_start()}, picture, options, line.frame_end(), std::vector(system.lines + 1, -1)};
  const std::vector<int> rows = rows_by_line(system, format.order);
  for (int usual = 1; usual <= system.lines; ++usual) {
    if (rows[usual] < 0) continue;
    const int moved = usual + options.vertical_offset;
    if (moved >= 1 && moved <= system.lines) {
      frame.rows[moved] = rows[usual];
      frame.last_line = moved;
    } else {
      layout_->quantiser.write_black(picture, rows[usual]);
    }
  }
  frame_ = std::move(frame);
}

void LineDecoder::read_row(const SyncedLine& line, const WaveWindow& capture, Layout& layout) {
  const int width = layout.format.width;
  const double first = line.at(line.system->picture_start(width));
  const Channels row = layout.quantiser.volts();
  if (capture.format().channels == 3 && !Resampler::keeps_phase(line.step, width)) {
    if (!layout.row_resampler || !layout.row_resampler->suits(line.step))
      layout.row_resampler.emplace(line.step);
    return capture.read(*layout.row_resampler, first, line.step, row, width);
  }
  for (int channel = 0; channel < 3; ++channel)
    capture.read(layout.resampler, channel, first, line.step,
                 {row.at(channel), static_cast<std::size_t>(width)});
}

void LineDecoder::decode(const SyncedLine& line, const WaveWindow& capture, OpenFrame& frame,
                         Layout& layout) {
  const System& system = *line.system;
  const Volts volts = volts_of(system, frame.options.levels);
  const double gain = frame.options.gain_from_sync ? line.sync_depth / volts.sync : 1;
  const int first = system.picture_start(layout.format.width);
  const Interval clamp = clamp_period(system);

  read_row(line, capture, layout);
  // Half of 576i's first row may hold WSS, and half of its last holds sync.
  const Interval gate = unblanked(system, line.number);
  const auto column = [&](double clocks) {
    return std::clamp(static_cast<int>(clocks) - first, 0, layout.format.width);
  };
  std::pair<int, int> blanked;
  if (gate.end > 0 && gate.end < system.samples / 2.0) blanked = {column(gate.end + 8), layout.format.width};
  if (carries_aspect(system, line.number) && aspect_ && aspect_misses_ == 0)
    blanked.second = column(system.samples / 2.0 + system.picture_start(system.width) - 16);

  std::array<ChannelScale, 3> scales;
  for (int channel = 0; channel < 3; ++channel) {
    float* const row = layout.quantiser.volts().at(channel);
    std::fill(row + blanked.first, row + blanked.second, static_cast<float>(line.blanking.at(channel)));
    const double tilt = drifts_.at(channel).per_line / system.samples;
    scales.at(channel) = {line.blanking.at(channel) + tilt * (first - (clamp.start + clamp.end) / 2), tilt,
                          gain * kColourDifferenceVolts};
  }
  scales[0].zero += gain * volts.black;
  scales[0].span = gain * (volts.white - volts.black);
  layout.quantiser.write(scales, frame.picture, std::exchange(frame.rows[line.number], -1));
  frame.written_until = line.at(first + layout.format.width);
  if (!line.has_sync || line.is_damaged) ++frame.facts.damaged_rows;
}

void LineDecoder::follow_aspect(const SyncedLine& line, const WaveWindow& capture) {
  constexpr int kMostMisses = 4;
  if (layout_ && layout_->system != line.system && line.follows_break) aspect_.reset();
  if (!carries_aspect(*line.system, line.number)) return;
  const std::optional<Aspect> found = read_aspect(line, capture);
  aspect_misses_ = found ? 0 : std::min(aspect_misses_ + 1, kMostMisses);
  if (found || aspect_misses_ == kMostMisses) aspect_ = found;
}

void LineDecoder::finish_before(const SyncedLine& line, OpenFrame& frame, int previous_number) {
  const bool is_other_system = frame.facts.system != line.system;
  const bool is_next_frame = line.number <= previous_number - (line.is_renumbered ? kMostSlippedLines : 0) ||
                             line.frame_start() > (frame.facts.start + frame.end) / 2;
  frame.facts.has_slipped |= line.is_renumbered || (line.follows_break && !frame.is_complete);
  if (frame.is_complete) {
    if (line.ends_vertical || line.follows_break || is_other_system ||
        (is_next_frame && carries_picture(line)))
      finish();
  } else if (is_next_frame || is_other_system) {
    if (line.follows_break && line.frame_start() < frame.end - line.step * line.system->samples)
      frame.facts.cut = std::max(line.frame_start(), frame.written_until);
    finish();
  }
}

void LineDecoder::take(const SyncedLine& line, const WaveWindow& capture) {
  if (line.follows_loss) show_lock(nullptr);
  if (line.number > 0) show_lock(line.system);
  for (std::size_t channel = 0; channel < 3; ++channel) {
    Drift& drift = drifts_[channel];
    const double level = line.blanking[channel];
    if (line.follows_break) drift = {RecentMedian(), level};
    drift.per_line += (drift.changes.add(level - std::exchange(drift.previous, level)) - drift.per_line) / 4;
  }
  if (line.number == 0) return;

  const int previous_number = std::exchange(previous_number_, line.number);
  if (frame_) finish_before(line, *frame_, previous_number);
  follow_aspect(line, capture);
  if (!frame_ && carries_picture(line)) open(line, capture.format().rate);
  if (!frame_ || frame_->is_complete || frame_->rows[line.number] < 0) return;
  decode(line, capture, *frame_, *layout_);
  frame_->is_complete = line.number == frame_->last_line;
  if (frame_->is_complete) frame_->end = line.frame_end();
}

void LineDecoder::show_lock(const System* system) {
  if (std::exchange(shown_lock_, system) != system) sink_->change_lock(system);
}

void LineDecoder::settle(double position, std::int64_t input_end) {
  if (!frame_) return;
  const bool ends_input = frame_->is_complete && std::abs(frame_->end - static_cast<double>(input_end)) < 1.5;
  if (ends_input || position > frame_->end + (frame_->end - frame_->facts.start) / 2) finish();
}

void LineDecoder::finish() {
  std::optional<OpenFrame> frame = std::exchange(frame_, std::nullopt);
  if (!frame) return;
  for (const int row : frame->rows) {
    if (row < 0) continue;
    layout_->quantiser.write_black(frame->picture, row);
    ++frame->facts.missing_rows;
  }
  sink_->deliver(frame->facts);
}

}  // namespace sdi::j182
