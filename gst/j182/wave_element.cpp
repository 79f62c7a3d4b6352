#include "gst/j182/wave_element.h"

#include <cmath>
#include <utility>

namespace sdi::gst {
namespace {

/// How long a signal may take to appear. What is plainly another kind of signal gets less.
constexpr double kPatienceSeconds = 1;
constexpr double kShortPatienceSeconds = 0.1;

}  // namespace

// Any rate is let in, so that the error can say what it should have been.
Caps WaveElement::sink_caps() { return wave_caps("[1, max]", "{3, 1}"); }

void WaveElement::class_init(Class* klass, const Caps& source_caps) {
  StreamElement::class_init(klass, sink_caps(), source_caps);
  add_structure_property(
      klass,
      {"stats", "Statistics", "Counts of the signal and of each kind of damage, since the element started"},
      &WaveElement::stats);
}

Structure WaveElement::stats() const {
  const Counts counts = shown_counts_.get();
  Structure fields(gst_structure_new_empty("stats"));
  for (const auto& [name, count] : own_counters())
    gst_structure_set(fields.get(), name, G_TYPE_UINT64, counts.*count, nullptr);
  for (const auto& [name, count] : {std::pair{"lines", counts.sync.lines},
                                    {"lines-without-sync", counts.sync.lines_without_sync},
                                    {"signal-losses", counts.sync.locks_lost},
                                    {"field-length-errors", counts.sync.field_jumps},
                                    {"channel-slips", counts.sync.channel_slips},
                                    {"replaced-samples", counts.sync.replaced_samples}}) {
    gst_structure_set(fields.get(), name, G_TYPE_UINT64, count, nullptr);
  }
  return fields;
}

GstClockTimeDiff WaveElement::time_of(double position) const {
  const auto [anchor, time] = stream_.anchor;
  return time + (stream_.format ? std::llround((position - static_cast<double>(anchor)) * GST_SECOND /
                                               stream_.format->rate)
                                : 0);
}

// Each stretch of waveform counts from 0, so only the differences are added to the element's counts.
void WaveElement::follow_status(const j182::SyncStatus& status) {
  using j182::SyncCounts;
  for (const auto count : {&SyncCounts::lines, &SyncCounts::numbered_lines, &SyncCounts::sound_lines,
                           &SyncCounts::lines_without_sync, &SyncCounts::locks_lost, &SyncCounts::field_jumps,
                           &SyncCounts::replaced_samples, &SyncCounts::channel_slips})
    stream_.counts.sync.*count += status.counts.*count - status_->counts.*count;
  stream_.seconds += static_cast<double>(status.samples - status_->samples) / stream_.format->rate;
  status_ = status;
  shown_counts_.set(stream_.counts);
}

void WaveElement::drain() {
  if (!status_) return;
  follow_status(finish_wave());
  if (status_->diagnosis.kind >= stream_.diagnosis.kind) stream_.diagnosis = status_->diagnosis;
  stream_.anchor = {0, time_of(static_cast<double>(status_->samples))};
  discard();
}

void WaveElement::follow_timestamp(GstBuffer* buffer) {
  if (!GST_BUFFER_PTS_IS_VALID(buffer)) return;
  const auto time = static_cast<GstClockTimeDiff>(GST_BUFFER_PTS(buffer));
  const std::int64_t position = status_ ? status_->samples : 0;
  const bool jumps = std::abs(time - time_of(static_cast<double>(position))) > kUsualFrame / 4;
  if (jumps && GST_BUFFER_IS_DISCONT(buffer)) drain();
  if (jumps || !status_) stream_.anchor = {status_ ? position : 0, time};
}

void WaveElement::check_signal(bool is_at_end) {
  using enum j182::Diagnosis::Kind;
  if (status_) stream_.diagnosis = status_->diagnosis;
  const j182::Diagnosis& diagnosis = stream_.diagnosis;
  const j182::SyncCounts& counts = stream_.counts.sync;
  if (useful_lines(counts) == 0 || (counts.sound_lines == 0 && diagnosis.kind == unusable)) {
    if (!stream_.format) {
      throw Error(
          "No waveform came. It must be F32LE or S16LE, with one channel or three: audioconvert changes "
          "those.");
    }
    if (diagnosis.kind == none) {
      if (is_at_end) throw Error("No sync was found: the input holds no samples.");
    } else if (is_at_end ||
               stream_.seconds > (diagnosis.kind == unusable ? kShortPatienceSeconds : kPatienceSeconds)) {
      throw Error(diagnosis.text);
    }
  } else if (stream_.seconds >= stream_.quiet_until &&
             std::exchange(stream_.told_losses, counts.locks_lost) != counts.locks_lost) {
    stream_.quiet_until = stream_.seconds + kPatienceSeconds;
    warn(diagnosis.kind == none ? "The sync was interrupted or changed."
                                : "The sync was lost. " + diagnosis.text,
         stats());
  }
}

void WaveElement::take_buffer(Buffer input) {
  GstBuffer* const buffer = input.get();
  if (!stream_.format) {
    throw NegotiationError(
        "The waveform has no caps. Add wavparse, or rawaudioparse with its format, rate and channels.");
  }
  follow_timestamp(buffer);
  if (!status_) {
    open_wave(*stream_.format);
    status_.emplace();
  }
  follow_status(take_wave(MappedBuffer(buffer, GST_MAP_READ).bytes()));
  after_buffer(std::move(input), *status_);
  check_signal(false);
}

void WaveElement::restart(std::int64_t /*first_byte*/) { stream_.anchor = {0, output().segment().start}; }

void WaveElement::discard() {
  status_.reset();
  drop_wave();
}

void WaveElement::end() {
  discard();
  stream_ = {};
}

}  // namespace sdi::gst
