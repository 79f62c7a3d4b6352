#include "sdi/generate/test_signal.h"

#include <utility>

#include "sdi/anc/payload_id.h"
#include "sdi/anc/spaces.h"

namespace sdi {
namespace {

// C and Y (BT.1120 Annex 1 §3). SMPTE RP 178 has the same for SD.
constexpr std::pair<Word, Word> kEqualiserWords{0x300, 0x198};
constexpr std::pair<Word, Word> kPllWords{0x200, 0x110};

}  // namespace

TestSignal::TestSignal(const Format& format, const TestSignalOptions& options)
    : options_(options), encoder_(format), framer_(format), edh_(format) {
  const TestPattern pattern = options.pattern;
  if (pattern == TestPattern::checkfield || pattern == TestPattern::equaliser || pattern == TestPattern::pll)
    return;
  for (int i = 0; i < format.pictures_per_frame(); ++i) pictures_.emplace_back(format, pattern);
}

bool TestSignal::has_payload_id() const { return options_.payload_id && carries_packets(format()); }

void TestSignal::write(std::uint64_t number, Bytes frame) {
  if (pictures_.empty()) return write_stress_words(number, frame);
  for (std::size_t i = 0; i < pictures_.size(); ++i) pictures_[i].advance_to(number * pictures_.size() + i);
  FrameContent content{.picture = pictures_.front().view(),
                       .is_widescreen = format().mode.family == Family::bt1120,
                       .payload_id = has_payload_id(),
                       .edh = options_.edh};
  if (pictures_.size() == 2) content.extras.second_picture = pictures_.back().view();
  encoder_.encode(content, frame);
}

/// These patterns stress a cable, so each link gets their words whatever its mapping would make of a picture.
void TestSignal::write_stress_words(std::uint64_t number, Bytes frame) {
  const Raster raster = format().raster();
  const std::optional<PayloadId> id =
      has_payload_id() ? PayloadId::of(format(), format().mode.family == Family::bt1120) : std::nullopt;
  framer_.write_frame(frame, [&](const Line& line) {
    for (int link = 0; link < line.links && raster.is_active(line.number); ++link)
      fill_stress_line(line, link, number % 2 == 0 && line.number == raster.active[0].first);
    if (id && is_payload_id_line(raster, line.number)) write_payload_ids(*id, line);
    if (options_.edh) edh_.write(line);
  });
}

void TestSignal::fill_stress_line(const Line& line, int link, bool has_polarity_word) const {
  const Raster raster = format().raster();
  const LineRange field = raster.active.at(raster.active[0].contains(line.number) ? 0 : 1);
  // Half of the first field lies within each of Table 34's ranges.
  const int half = (raster.active[0].last - raster.active[0].first + 2) / 2;
  const bool is_equaliser = options_.pattern == TestPattern::equaliser ||
                            (options_.pattern == TestPattern::checkfield && line.number < field.first + half);
  // Words that carry the low bits of 12-bit samples have parity, which only the plain values keep.
  const bool has_parity =
      traits_of(format().mapping).depth == 12 && is_second_link(format(), link, Sharing::samples);
  const bool is_reversed = options_.is_reversed && !has_parity;

  auto [chroma, luma] = is_equaliser ? kEqualiserWords : kPllWords;
  if (is_reversed) std::swap(chroma, luma);
  const Words active = line.active(link);
  for (std::size_t i = 0; i + 1 < active.size(); i += 2) {
    active[i] = chroma;
    active[i + 1] = luma;
  }
  if (!has_polarity_word || !is_equaliser || has_parity) return;
  if (format().mode.family == Family::bt1120) {
    active[1] = is_reversed ? 0x200 : 0x190;
  } else {
    active.back() = is_reversed ? 0x200 : 0x080;
  }
}

}  // namespace sdi
