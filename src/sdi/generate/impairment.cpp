#include "sdi/generate/impairment.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "sdi/raster/multiplex.h"

namespace sdi {

std::span<const ImpairmentInfo> impairment_kinds() {
  using Kind = ImpairmentKind;
  static constexpr auto kKinds = std::to_array<ImpairmentInfo>({
      {Kind::none, "none", "No single faults"},
      {Kind::any, "any", "Each time, one of the kinds that suit the stream"},
      {Kind::short_line, "short-line", "Words are lost from a line's active part"},
      {Kind::long_line, "long-line", "Words are doubled in a line's active part"},
      {Kind::short_blanking, "short-blanking", "Words are lost from a line's blanking"},
      {Kind::long_blanking, "long-blanking", "Words are doubled in a line's blanking"},
      {Kind::short_field, "short-field", "Lines are lost"},
      {Kind::long_field, "long-field", "A line is repeated"},
      {Kind::crc, "crc", "A wrong line CRC; in SD, a wrong CRC in an EDH packet"},
      {Kind::line_number, "line-number", "A wrong line number, in HD"},
      {Kind::timing_bit, "timing-bit", "One wrong bit in a timing reference's XYZ word"},
      {Kind::timing_lost, "timing-lost", "A timing reference is replaced by blanking"},
      {Kind::timing_flags, "timing-flags", "A well-formed timing reference with the wrong F bit"},
      {Kind::picture_bit, "picture-bit", "One wrong bit in an active word"},
      {Kind::reserved_code, "reserved-code", "An active word becomes 3FF"},
      {Kind::blanking_level, "blanking-level", "A blanking word leaves its level"},
      {Kind::signal_loss, "signal-loss", "The signal is zero for a number of lines"},
      {Kind::lost_bits, "lost-bits", "A slip that loses wire bits"},
      {Kind::extra_bits, "extra-bits", "A slip that doubles wire bits"},
  });
  return kKinds;
}

std::string_view name_of(ImpairmentKind kind) {
  return std::ranges::find(impairment_kinds(), kind, &ImpairmentInfo::kind)->name;
}

int ImpairmentPlan::place_of_link(const Format& format) const {
  const std::span<const int> order = link_order(format.links);
  const auto place = std::ranges::find(order, link);
  if (place == order.end()) {
    throw Error(fmt::format("There is no link {}: the stream has {}, counted from 0.", link, format.links));
  }
  return static_cast<int>(place - order.begin());
}

bool ImpairmentPlan::is_due(std::uint64_t frame) const {
  if (kind == ImpairmentKind::none || frame < first_frame) return false;
  return interval > 0 ? (frame - first_frame) % interval == 0 : frame == first_frame;
}

int ImpairmentPlan::amount_for(ImpairmentKind made) const {
  constexpr int kUsualLossLines = 50;
  if (amount > 0) return amount;
  return made == ImpairmentKind::signal_loss ? kUsualLossLines : 1;
}

void ImpairmentLog::add_bit_error(const Impairment& error) {
  if (made.size() < kMostBitErrors) {
    made.push_back(error);
  } else {
    ++unlisted_bit_errors;
  }
}

// SplitMix64.
std::uint64_t Dice::roll() {
  std::uint64_t z = state_ += 0x9E3779B97F4A7C15;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
  z = (z ^ z >> 27) * 0x94D049BB133111EB;
  return z ^ z >> 31;
}

int Dice::between(int low, int high) {
  return high <= low ? low : low + static_cast<int>(roll() % static_cast<std::uint64_t>(high - low + 1));
}

std::int64_t BitErrors::draw_gap() {
  if (rate_ <= 0 || rate_ >= 1) return 0;
  const double uniform = std::ldexp(static_cast<double>((dice_.roll() >> 11) + 1), -53);
  return static_cast<std::int64_t>(std::min(std::log(uniform) / std::log1p(-rate_), 1e18));
}

}  // namespace sdi
