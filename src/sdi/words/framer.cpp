#include "sdi/words/framer.h"

namespace sdi {

void write_line_marks(const Line& line, int link, LineFlags flags) {
  write_timing(line.eav(link), {flags, true});
  write_timing(line.sav(link), {flags, false});
  if (line.layout->numbered) {
    const auto [ln0, ln1] = encode_line_number(line.number);
    std::ranges::copy(std::array{ln0, ln0, ln1, ln1}, &line.words(link)[LineLayout::kLineNumber]);
  }
}

Framer::Framer(const Format& format) : raster_(format.raster()), blanking_(format), lines_(format) {
  // The first line of a stream follows a blank one.
  const LineLayout layout(format);
  for (int link = 0; link < format.links && layout.numbered; ++link) {
    crcs_[link].cover(blanking_.line(link).subspan(layout.active));
  }
}

Line Framer::open_line(Bytes frame, int number, bool weaves) {
  const LineFlags flags = flags_of(raster_, number);
  using enum FrameLines::Reach;
  const Line line = lines_.create(frame, number, weaves && !flags.blanking ? woven : whole_line);
  for (int link = 0; link < line.links; ++link) {
    write_line_marks(line, link, flags);
    if (line.layout->numbered) crcs_[link].renew(line.words(link));
    blanking_.fill_hanc(line, link);
    if (flags.blanking) blanking_.fill_active(line, link);
  }
  return line;
}

void Framer::close_line(const Line& line) {
  for (int link = 0; link < line.links && line.layout->numbered; ++link)
    crcs_[link].cover(line.read_only(), link);
  lines_.commit();
}

}  // namespace sdi
