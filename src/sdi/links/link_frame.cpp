#include "sdi/links/link_frame.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/raster/blanking.h"
#include "sdi/receiver/identify.h"
#include "sdi/words/frame_lines.h"

namespace sdi {
namespace {

Format on_one_pad(Format link) {
  link.links = 2;
  link.link = Link::single;
  return link;
}

std::string describe_claim(const LinkClaim& claim) {
  const Format& format = claim.format;
  if (format.link == Link::single) return std::string(format.mode.name);
  return fmt::format("link {} of {} {}", format.link == Link::a ? 'A' : 'B', format.mode.name,
                     name_of(format.mapping));
}

/// The links of a black picture may be alike, but those of no other.
bool are_copies(const LinkFrame& a, const LinkFrame& b) {
  if (!std::ranges::equal(a.bytes, b.bytes)) return false;
  FrameLines lines(a.claim.format);
  const Blanking blanking(a.claim.format);
  const Raster raster = a.claim.format.raster();
  for (int number = 1; number <= raster.total_lines; ++number) {
    const ConstWords words = lines.read(a.bytes, number).active();
    if (raster.is_active(number) && !std::ranges::equal(words, blanking.line(0).last(words.size())))
      return true;
  }
  return false;
}

void require_pair(const LinkFrame& first, const LinkFrame& second) {
  const LinkClaim& a = first.claim;
  const LinkClaim& b = second.claim;
  const auto refuse = [&](std::string_view reason) {
    throw Error(
        fmt::format("{}: one is {} and the other is {}.", reason, describe_claim(a), describe_claim(b)));
  };
  // Without a payload ID, the rate and scan were a guess, in which a link of 1080p50 or 60 passes as
  // interlaced.
  const bool are_known_alike = a.id.has_value() == b.id.has_value();
  const bool have_one_mode = a.id
                                 ? a.format.mode == b.format.mode
                                 : a.format.seen_as_single_link().mode == b.format.seen_as_single_link().mode;
  if (a.format.raster() != b.format.raster() || (are_known_alike && !have_one_mode))
    refuse("The links are in different modes");
  if (a.format.interface != b.format.interface) refuse("One link has line numbers and the other has none");
  const bool are_named_apart = a.format.link == Link::a && b.format.link == Link::b;
  if ((a.link() != Link::single && a.link() == b.link()) || (!are_named_apart && are_copies(first, second)))
    refuse("The inputs are two copies of one link, where links A and B are needed");
  if (a.is_certain() && b.is_certain() && a.format.mapping != b.format.mapping)
    refuse("The links are of different mappings");
  for (const LinkClaim* const claim : {&a, &b}) {
    if (claim->id && !claim->is_certain() && claim->format.mode.family == Family::bt1120)
      refuse("A payload ID says that an input is a whole signal, and no half of a pair");
  }
}

Evidence evidence_in(const LinkFrame& a, const LinkFrame& b) {
  Evidence evidence{{a.claim.id, b.claim.id}};
  const Raster raster = a.claim.format.raster();
  for (int link = 0; link < kPairLinks; ++link) {
    const LinkFrame& frame = link == 0 ? a : b;
    FrameLines lines(frame.claim.format);
    for (int number = 1; number <= raster.total_lines; ++number) {
      if (!is_sample_line(raster, number) || frame.lacks(number)) continue;
      const ConstLine line = lines.read(frame.bytes, number);
      evidence.blanking[link].assign(line.hanc().end() - 2, line.hanc().end());
      if (link == 1) evidence.sample_lines[number].assign(line.active().begin(), line.active().end());
    }
  }
  return evidence;
}

}  // namespace

LinkClaim LinkClaim::of(const Format& declared, ConstBytes frame) {
  FrameLines lines(declared);
  lines.check_size(frame);
  LinkClaim claim{declared};
  const Raster raster = declared.raster();
  for (int number = 1; number <= raster.total_lines && !claim.id; ++number) {
    if (is_payload_id_line(raster, number))
      claim.id = find_payload_id(lines.read(frame, number).hanc(), declared.lanes);
  }
  if (claim.is_certain() && claim.id && !claim.id->names(declared)) {
    // A mode that was set by hand overrides the ID's, as in a receiver.
    const ReceiverOptions options{.mode = declared.link != Link::single ? std::optional(declared.mode)
                                                                        : std::nullopt};
    claim.format = identify(declared, {{claim.id}}, options).format;
  }
  return claim;
}

Link LinkClaim::link() const {
  if (id && is_certain()) return id->link();
  // Without a payload ID, link B of RGB may have the very blanking of link A.
  return format.link == Link::b ? Link::b : Link::single;
}

bool LinkFrame::lacks(int line) const {
  return std::ranges::any_of(repairs, [&](const Fault& fault) {
    return fault.kind == FaultKind::missing_lines && line >= fault.line && line < fault.line - fault.amount;
  });
}

Format pair_format(const LinkClaim& a) {
  Format pair = on_one_pad(a.format);
  if (const std::vector<Mapping> mappings = pair.mappings();
      a.format.link == Link::single && !mappings.empty())
    pair.mapping = mappings.front();
  pair.validate();
  return pair;
}

Format pair_format(const LinkFrame& a, const LinkFrame& b) {
  require_pair(a, b);
  const Format& first = a.claim.format;
  const Format& second = b.claim.format;
  if (a.claim.is_certain() || (first.link == Link::a && second.link == Link::b &&
                               first.mapping == second.mapping && first.mode == second.mode))
    return on_one_pad(first);
  if (b.claim.is_certain()) {
    Format pair = on_one_pad(second);
    pair.packing = first.packing;
    return pair;
  }

  // Alone, each link of 1080p50 or 60 passes for an interlaced signal.
  const Evidence evidence = evidence_in(a, b);
  Format pair = identify(on_one_pad(first), evidence, {}).format;
  Mode mode = second.pictures_per_frame() == 2 ? second.mode : first.mode;
  for (const Mode& other : standard_modes()) {
    if (pair.pictures_per_frame() == 2 && other.is_double_rate() &&
        other.rate == Rational{2 * first.frame_rate().num, first.frame_rate().den})
      mode = other;
  }
  pair = identify(on_one_pad(first), evidence, {.mode = mode}).format;
  pair.validate();
  return pair;
}

}  // namespace sdi
