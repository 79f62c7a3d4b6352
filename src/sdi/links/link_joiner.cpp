#include "sdi/links/link_joiner.h"

#include <algorithm>

#include "sdi/picture/row_map.h"
#include "sdi/words/framer.h"

namespace sdi {

void LinkJoiner::join(const LinkFrame& a, const LinkFrame* b, Bytes frame) {
  const Raster raster = pair_.raster();
  FrameLines lines_of_a(a.claim.format);
  FrameLines lines_of_b((b != nullptr ? *b : a).claim.format);
  lines_of_a.check_size(a.bytes);
  if (b != nullptr) lines_of_b.check_size(b->bytes);
  writer_.check_size(frame);

  // Holds what the next CRC of link B covers, while those words are made up.
  std::optional<LineCrc> crc;
  if (b == nullptr && pair_.has_line_numbers())
    crc.emplace().cover(blanking_.line(1).subspan(LineLayout(pair_).active));

  for (int number = 1; number <= raster.total_lines; ++number) {
    const Line line = writer_.create(frame, number);
    const std::size_t lanes = line.layout->lanes;
    std::ranges::copy(lines_of_a.read(a.bytes, number).words(), line.words(0).begin());
    std::ranges::copy(b != nullptr ? lines_of_b.read(b->bytes, number).words() : blanking_.line(1),
                      line.words(1).begin());
    if (b == nullptr) write_line_marks(line, 1, flags_of(raster, number));
    if (crc) crc->renew(line.words(1));
    crc.reset();

    const bool is_made_up = b == nullptr || b->lacks(number);
    if (is_made_up) make_up_picture(line, a, lines_of_a);
    if (is_made_up && line.layout->numbered) crc.emplace().cover(line.active(1));
    if (is_payload_id_line(raster, number)) {
      if (is_made_up && a.claim.id) write_payload_id(a.claim.id->for_link(Link::b), line, 1);
      for (int link = 0; link < kPairLinks; ++link) relabel_payload_id(line.hanc(link), lanes, 2);
    }
    writer_.commit();
  }
}

void LinkJoiner::make_up_picture(const Line& line, const LinkFrame& a, FrameLines& lines_of_a) const {
  const Words to = line.active(1);
  blanking_.fill_active(line, 1);
  if (pair_.pictures_per_frame() == 2) {
    if (double_rate_row_on(line.number, 1).row < 0) return;
    const int neighbour = line.number + (double_rate_row_on(line.number, 0).row < 0 ? 1 : 0);
    std::ranges::copy(lines_of_a.read(a.bytes, neighbour).active(), to.begin());
    return;
  }
  if (!pair_.raster().is_active(line.number)) return;

  const MappingTraits traits = traits_of(pair_.mapping);
  const ConstWords from = line.active(0);
  for (std::size_t i = 0; i < to.size() && traits.is_444; i += 2) {
    const std::size_t next = i + 4 < to.size() ? i + 4 : i;
    to[i] = static_cast<Word>(((from[i] & kWordMask) + (from[next] & kWordMask) + 1) / 2);
  }
  for (std::size_t i = traits.is_444 ? 1 : 0; i < to.size() && traits.has_key; i += 2) to[i] = kWhiteKey;
}

}  // namespace sdi
