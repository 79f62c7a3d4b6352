#include "sdi/links/whole_signal.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/raster/blanking.h"
#include "sdi/receiver/identify.h"
#include "sdi/words/frame_lines.h"

namespace sdi {
namespace {

Format on_one_pad(Format cable, int links = kPairLinks) {
  cable.links = links;
  cable.link = Link::single;
  return cable;
}

/// Whether both frames hold the same words, and are not black: the links of a black picture may be alike.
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

/// In SD, each link of a pair may have the payload ID of a whole signal.
bool says_it_is_whole(const LinkClaim& claim) {
  return claim.id && claim.format.link == Link::single && claim.format.mode.family == Family::bt1120;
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

/// For links whose formats are only guesses.
Format pair_by_words(const LinkFrame& a, const LinkFrame& b) {
  const Format& first = a.claim.format;
  const Format& second = b.claim.format;
  if (first.link == Link::a && second.link == Link::b && first.mapping == second.mapping &&
      first.mode == second.mode)
    return on_one_pad(first);

  // Alone, each link of 1080p50 or 60 passes for an interlaced signal.
  const Evidence evidence = evidence_in(a, b);
  const Format pair = identify(on_one_pad(first), evidence, {}).format;
  Mode mode = second.pictures_per_frame() == 2 ? second.mode : first.mode;
  for (const Mode& other : standard_modes()) {
    if (pair.pictures_per_frame() == 2 && other.is_double_rate() && other.raster == pair.mode.raster &&
        other.rate == Rational{2 * first.frame_rate().num, first.frame_rate().den})
      mode = other;
  }
  return identify(on_one_pad(first), evidence, {.mode = mode}).format;
}

/// Cables that pass for 1080-line signals are quarters if their payload IDs say so (ST 425-5 Annex B).
std::optional<Format> made_of_sub_images(const LinkClaim& claim) {
  Format whole = on_one_pad(claim.format, kSubImages);
  if (claim.format.links == kPairLinks && !claim.id) whole.mapping = Mapping::ycbcr422_10;
  whole.division = claim.id ? Division::square : Division::two_sample;
  for (const Mode& mode : standard_modes()) {
    whole.mode = mode;
    if (is_uhd(mode) && whole.seen_as_single_link().mode == claim.format.mode) return whole;
  }
  return std::nullopt;
}

bool is_of_2160_lines(const LinkClaim& claim, int inputs) {
  return is_uhd(claim.format.mode) || inputs > kPairLinks || claim.format.links > 1;
}

std::optional<Format> likeliest_whole(const LinkFrames& cables, const LinkClaim& model, int inputs) {
  const Format& format = model.format;
  if (is_uhd(format.mode)) return on_one_pad(format, kSubImages);
  if (is_of_2160_lines(model, inputs)) return model.is_certain() ? std::nullopt : made_of_sub_images(model);
  Format whole = on_one_pad(format);
  if (says_it_is_whole(model)) return is_pair(whole) ? std::nullopt : std::optional(whole);
  if (model.is_certain() || model.is_overridden()) return whole;
  if (cables[0] != nullptr && cables[1] != nullptr) return pair_by_words(*cables[0], *cables[1]);
  if (const std::vector<Mapping> mappings = whole.mappings();
      format.link == Link::single && !mappings.empty())
    whole.mapping = mappings.front();
  return whole;
}

}  // namespace

bool is_pair(const Format& whole) {
  const Sharing sharing = multiplex_of(whole).sharing;
  return sharing == Sharing::samples || sharing == Sharing::rows;
}

bool is_interleaved(const Format& whole) {
  return is_uhd(whole.mode) && whole.division == Division::two_sample;
}

bool travels_on(const Format& whole, int cables) {
  return whole.link == Link::single && cables > 1 && whole.links % cables == 0 &&
         carries_its_mapping(whole) && carries_its_mapping(format_of_cable(whole, 0, cables));
}

Format format_of_cable(Format whole, int cable, int cables) {
  if (multiplex_of(whole).sharing != Sharing::signals) {
    whole.link = link_at(cable);
  } else if (cable > 0) {
    // The second signal's colour comes from its own payload ID.
    whole.colour.reset();
  }
  whole.links /= cables;
  return whole;
}

std::string describe_cable(const Format& format) {
  const std::string signal = fmt::format("{} {}", format.mode.name, name_of(format.mapping));
  if (format.link == Link::single) return fmt::format("{} on {}", signal, multiplex_of(format).wiring);
  return fmt::format("link {} of {}", letter_of_link(index_of_link(format.link)), signal);
}

std::string_view why_cables_misfit(const LinkFrame& first, const LinkFrame& second, int inputs) {
  const LinkClaim& a = first.claim;
  const LinkClaim& b = second.claim;
  const bool are_known_alike = a.id.has_value() == b.id.has_value() && a.is_overridden() == b.is_overridden();
  // A link of 1080p50 or 60 without a payload ID passes as interlaced, and a quarter as 1080 lines.
  const bool have_one_mode = a.is_certain()
                                 ? a.format.mode == b.format.mode
                                 : a.format.seen_as_single_link().mode == b.format.seen_as_single_link().mode;
  if (are_known_alike && says_it_is_whole(a) != says_it_is_whole(b) && a.is_certain() != b.is_certain())
    return "A payload ID says that an input is a whole signal, and no part of one";
  if (a.format.raster() != b.format.raster() || (are_known_alike && !have_one_mode))
    return "The links are in different modes";
  if (a.format.interface != b.format.interface) return "One link has line numbers and the other has none";
  if (!has_words_like(a.format, b.format) ||
      (are_known_alike && a.id && a.format.mapping != b.format.mapping && a.is_certain() == b.is_certain() &&
       (a.is_certain() || says_it_is_whole(a))))
    return "The links are of different mappings";
  const bool are_named_apart =
      a.format.link != b.format.link && a.format.link != Link::single && b.format.link != Link::single;
  // Sub-images and whole signals may well be alike.
  const bool must_differ = !is_of_2160_lines(a, inputs) && !says_it_is_whole(a);
  if (!are_named_apart &&
      ((a.link() != Link::single && a.link() == b.link()) || (must_differ && are_copies(first, second))))
    return "The inputs are two copies of one link";
  return {};
}

std::optional<Format> whole_format(const LinkFrames& cables, int inputs) {
  const auto authority = [](const LinkFrame* cable) {
    if (cable == nullptr) return std::array<bool, 5>{};
    const LinkClaim& claim = cable->claim;
    return std::array{true, claim.is_overridden(), is_uhd(claim.format.mode), claim.is_certain(),
                      claim.id.has_value()};
  };
  const LinkClaim& model = std::ranges::max(cables, {}, authority)->claim;
  const std::optional<Format> whole = likeliest_whole(cables, model, inputs);
  return whole && travels_on(*whole, whole->links / model.format.links) ? whole : std::nullopt;
}

Format as_asked(const Format& likeliest, const FormatTest& accepts) {
  if (accepts(likeliest)) return likeliest;
  std::vector<Format> others;
  for (const Format& standard : standard_formats()) {
    if (standard.link != Link::single || !has_words_like(standard, likeliest)) continue;
    Format other = likeliest;
    other.mode = standard.mode;
    other.mapping = standard.mapping;
    if (is_uhd(other.mode) && !accepts(other))
      other.division = is_interleaved(other) ? Division::square : Division::two_sample;
    if (accepts(other)) others.push_back(other);
  }
  // Each field stays as it is, unless just one other value is left for it.
  const auto settle = [&](auto field) {
    const auto has = [&](const Format& model) {
      return [&](const Format& other) { return other.*field == model.*field; };
    };
    if (std::ranges::any_of(others, has(likeliest))) std::erase_if(others, std::not_fn(has(likeliest)));
    if (!others.empty() && !std::ranges::all_of(others, has(others.front()))) others.clear();
  };
  settle(&Format::mode);
  settle(&Format::mapping);
  return others.empty() ? likeliest : others.front();
}

}  // namespace sdi
