#include "sdi/receiver/line_reader.h"

#include <algorithm>

#include "sdi/raster/blanking.h"
#include "sdi/receiver/evidence.h"
#include "sdi/serial/sync_bits.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

LineReader::LineReader(const Lock& lock, const Format& format)
    : framing_(lock.framing),
      raster_(format.raster()),
      sent_(lock.sent != raster_ || framing_.has_inverted_f ? std::optional(lock.sent) : std::nullopt),
      has_swapped_lanes_(lock.has_swapped_lanes),
      head_words_(LineLayout(format).hanc * format.links),
      blank_(format.line_words()) {
  join_links(Blanking(format).all_links(), blank_);
}

void LineReader::make_blank(LineFlags flags, Words multiplex) const {
  const std::size_t timing = framing_.shape.words();
  std::ranges::copy(blank_, multiplex.begin());
  write_timing(multiplex.first(timing), {flags, true});
  write_timing(multiplex.subspan(active_offset() - timing, timing), {flags, false});
}

bool LineReader::restore_flags(int number, Words multiplex) const {
  if (!sent_) return false;
  LineFlags sent = flags_of(*sent_, number);
  sent.second_field |= framing_.has_inverted_f;
  const LineFlags proper = flags_of(raster_, number);
  const std::size_t timing = framing_.shape.words();
  for (const Words words : {multiplex.first(timing), multiplex.subspan(active_offset() - timing, timing)}) {
    const TimingReading reading = read_timing(words);
    if (reading.state == TimingReading::State::exact && reading.code.flags == sent)
      write_timing(words, {proper, reading.code.is_eav});
  }
  return sent != proper;
}

void LineReader::read(const Window& window, const TrackedLine& line, LineFlags flags, Words multiplex) const {
  const WordSource& source = framing_.source;
  const std::size_t timing = framing_.shape.words();
  const std::size_t sav = active_offset() - timing;
  const auto copy = [&](BitPosition from, Words to) {
    source.read(window, from, to);
    // Sync bits are only in timing references and packets, so picture words are skipped.
    if (framing_.shape.streams == kMaxStreams && to.data() < &multiplex[active_offset()])
      remove_sync_bits(flags.blanking ? to
                                      : to.first(std::min<std::size_t>(
                                            to.size(), &multiplex[active_offset()] - to.data())));
    if (!framing_.shape.has_one_coded_lane && !has_swapped_lanes_) return;
    if (to.data() == multiplex.data()) framing_.code_both_lanes(to.first(timing));
    if (to.size() > timing && &to.back() == &multiplex.back())
      framing_.code_both_lanes(multiplex.subspan(sav, timing));
    if (has_swapped_lanes_) swap_lanes(to);
  };
  const bool lacks_head =
      framing_.has_silent_blanking &&
      (line.is_silent || framing_.read_timing_at(window, line.start).state == TimingReading::State::lost);
  if (!lacks_head && line.is_regular && static_cast<std::size_t>(line.length) == multiplex.size()) {
    copy(line.start, multiplex);
    return;
  }

  make_blank(flags, multiplex);
  std::size_t before_sav = head_words_;
  if (line.sav && source.are_in_phase(line.start, *line.sav)) {
    before_sav = std::clamp<std::size_t>(source.words_between(line.start, *line.sav) & ~1, head_words_, sav);
  }
  if (!lacks_head && source.has(window, line.start, static_cast<int>(before_sav)))
    copy(line.start, multiplex.first(before_sav));
  if (line.sav && line.is_sound) copy(*line.sav, multiplex.subspan(sav));
}

}  // namespace sdi
