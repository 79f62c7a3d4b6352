#include "sdi/j182/decoder.h"

#include <utility>

namespace sdi::j182 {

// Of the lines that either field order fills, those that both do.
bool WaveDecoder::carries_picture(const SyncedLine& line) const {
  const int number = line.number - options.vertical_offset;
  if (line.system->scanning == Scanning::i480)
    return (number >= 23 && number <= 262) || (number >= 286 && number <= 524);
  return unblanked(*line.system, number).end > 0;
}

void WaveDecoder::open(const SyncedLine& line, int sample_rate) {
  const System& system = *line.system;
  const Target picture = sink_->open_picture(system);
  const PictureFormat& format = format_of(picture);
  if (!layout_ || layout_->system != &system || layout_->sample_rate != sample_rate ||
      layout_->format != format) {
    layout_ = Layout{&system, sample_rate, format, Resampler(line.step), RowQuantiser(format.width)};
  }
  OpenFrame frame{{&system, line.frame_start()},
                  picture,
                  options,
                  line.frame_start() + line.step * system.samples * system.lines,
                  std::vector(system.lines + 1, -1)};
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

void WaveDecoder::decode(const SyncedLine& line, const WaveWindow& capture, OpenFrame& frame,
                         Layout& layout) {
  const System& system = *line.system;
  const Volts volts = volts_of(system, frame.options.levels);
  const double gain = frame.options.gain_from_sync ? line.sync_depth / volts.sync : 1;
  const int first = system.picture_start(layout.format.width);
  const Interval clamp = clamp_period(system);

  std::array<ChannelScale, 3> scales;
  for (int channel = 0; channel < 3; ++channel) {
    capture.read(layout.resampler, channel, line.at(first), line.step,
                 {layout.quantiser.volts().at(channel), static_cast<std::size_t>(layout.format.width)});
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

void WaveDecoder::take(const SyncedLine& line, const WaveWindow& capture) {
  for (std::size_t channel = 0; channel < 3; ++channel) {
    Drift& drift = drifts_[channel];
    const double level = line.blanking[channel];
    if (line.follows_break) drift = {RecentMedian(), level};
    drift.per_line += (drift.changes.add(level - std::exchange(drift.previous, level)) - drift.per_line) / 4;
  }
  if (line.number == 0) return;

  const bool goes_back = line.number <= std::exchange(previous_number_, line.number);
  if (frame_ && (goes_back || frame_->facts.system != line.system ||
                 line.frame_start() > (frame_->facts.start + frame_->end) / 2)) {
    if (line.follows_break && line.frame_start() < frame_->end - line.step * line.system->samples)
      frame_->facts.cut = std::max(line.frame_start(), frame_->written_until);
    finish();
  }
  if (!frame_ && carries_picture(line)) open(line, capture.format().rate);
  if (!frame_ || !layout_ || frame_->rows[line.number] < 0) return;
  decode(line, capture, *frame_, *layout_);
  if (line.number == frame_->last_line) finish();
}

void WaveDecoder::settle(double position) {
  if (frame_ && position > frame_->end + (frame_->end - frame_->facts.start) / 2) finish();
}

void WaveDecoder::finish() {
  std::optional<OpenFrame> frame = std::exchange(frame_, std::nullopt);
  if (!frame || !layout_) return;
  for (const int row : frame->rows) {
    if (row < 0) continue;
    layout_->quantiser.write_black(frame->picture, row);
    ++frame->facts.missing_rows;
  }
  sink_->deliver(frame->facts);
}

}  // namespace sdi::j182
