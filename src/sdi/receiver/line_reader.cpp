#include "sdi/receiver/line_reader.h"

#include <algorithm>

#include "sdi/receiver/evidence.h"
#include "sdi/serial/sync_bits.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

LineReader::LineReader(const Lock& lock, const Format& format)
    : framing_(lock.framing),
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

void LineReader::read(const Window& window, const TrackedLine& line, LineFlags flags, Words multiplex) const {
  const WordSource& source = framing_.source;
  const std::size_t timing = framing_.shape.words();
  const std::size_t sav = active_offset() - timing;
  const auto copy = [&](BitPosition from, Words to) {
    source.read(window, from, to);
    // Among a picture's words there is none to remove.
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
  if (line.is_regular && static_cast<std::size_t>(line.length) == multiplex.size()) {
    copy(line.start, multiplex);
    return;
  }

  make_blank(flags, multiplex);
  std::size_t before_sav = head_words_;
  if (line.sav && source.are_in_phase(line.start, *line.sav)) {
    before_sav = std::clamp<std::size_t>(source.words_between(line.start, *line.sav) & ~1, head_words_, sav);
  }
  if (source.has(window, line.start, static_cast<int>(before_sav)))
    copy(line.start, multiplex.first(before_sav));
  if (line.sav && line.is_sound) copy(*line.sav, multiplex.subspan(sav));
}

}  // namespace sdi
