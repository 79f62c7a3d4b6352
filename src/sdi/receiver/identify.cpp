#include "sdi/receiver/identify.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "sdi/kernels/components.h"
#include "sdi/raster/blanking.h"

namespace sdi {
namespace {

/// At 1080p50 and 60, link B has picture on this line of the vertical blanking (BT.1120 Figure 16).
constexpr int kEarlyPictureLine = 583;

/// The most usual first.
std::vector<Format> formats_with_raster_of(const Format& measured) {
  if (measured.mode.is_custom()) return {measured};
  std::vector<Format> formats;
  for (Format format : standard_formats()) {
    if (format.links != measured.links || format.lanes != measured.lanes ||
        format.raster() != measured.raster() || format.line_words() != measured.line_words() ||
        (format.link != Link::single && measured.interface == Interface::parallel))
      continue;
    format.interface = measured.interface;
    formats.push_back(packed_as(format, measured.packing));
    format.division = Division::square;
    if (format.links == kSubImages) formats.push_back(packed_as(format, measured.packing));
  }
  std::ranges::stable_sort(formats, {}, [](const Format& format) {
    const Mode& mode = format.mode;
    return std::tuple(format.link, mode.is_double_rate(), mode.scan == Scan::segmented, mode.rate.den == 1);
  });
  return formats.empty() ? std::vector{measured} : formats;
}

/// Keeps the formats that pass `test`, unless none does.
template <class Test>
bool prefer_formats(std::vector<Format>& formats, Test test) {
  if (std::ranges::none_of(formats, test)) return false;
  std::erase_if(formats, [&](const Format& format) { return !test(format); });
  return true;
}

bool is_same_level(Word first, Word second) { return ((first ^ second) & 0x3FC) == 0; }

void prefer_by_blanking(std::vector<Format>& formats, const Evidence& evidence, int link) {
  prefer_formats(formats, [&](const Format& format) {
    return std::ranges::equal(blanking_pattern(format, link), evidence.blanking[link], is_same_level);
  });
}

/// Whether every other word of the picture lines, from `first` on, is at `level`.
bool is_stream_at(const Evidence& evidence, std::size_t first, Word level) {
  for (const auto& [number, words] : evidence.sample_lines) {
    for (std::size_t i = first; i < words.size() && number != kEarlyPictureLine; i += 2) {
      if (!is_same_level(words[i], level)) return false;
    }
  }
  return true;
}

void prefer_by_link_b(std::vector<Format>& formats, const Evidence& evidence) {
  const auto& lines = evidence.sample_lines;
  if (const auto early = lines.find(kEarlyPictureLine); early != lines.end() && formats.front().links == 2) {
    const std::vector<Word>& words = early->second;
    const auto is_picture = [&](Word word) {
      return std::ranges::count(evidence.blanking[1], word & kWordMask) == 0;
    };
    if (std::ranges::none_of(words, is_reserved) && std::ranges::any_of(words, is_picture))
      prefer_formats(formats, [](const Format& format) { return format.pictures_per_frame() == 2; });
  }
  const bool has_parity = std::ranges::all_of(lines, [](const auto& line) {
    return line.first == kEarlyPictureLine ||
           kernels<ComponentKernels>().find_bad_parity(line.second) == line.second.size();
  });
  // A test pattern of one or two levels may have right parity by chance. The blanking then decides.
  std::set<Word> levels;
  for (const auto& [number, words] : lines) {
    for (std::size_t i = 1; i < words.size() && number != kEarlyPictureLine; i += 2) levels.insert(words[i]);
  }
  if (has_parity && levels.size() > 3)
    prefer_formats(formats, [](const Format& format) { return traits_of(format.mapping).depth == 12; });
}

void prefer_by_key(std::vector<Format>& formats, const Evidence& evidence) {
  const Format usual = formats.front();
  const MappingTraits traits = traits_of(usual.mapping);
  const std::size_t first = traits.is_444 ? 1 : 0;
  if (is_stream_at(evidence, first, kBlankLuma) ||
      is_stream_at(evidence, first, absent_key(usual.mode.family)))
    return;
  prefer_formats(formats, [&](const Format& format) {
    const MappingTraits other = traits_of(format.mapping);
    return other.has_key && other.depth == traits.depth && other.is_444 == traits.is_444;
  });
}

/// For a signal whose payload ID, if it has one, does not give the mapping.
void prefer_by_words(std::vector<Format>& formats, const Evidence& evidence) {
  // Nothing but its payload ID tells a cable of several from a 1080-line signal.
  prefer_formats(formats,
                 [](const Format& format) { return format.link == Link::single || !is_uhd(format.mode); });
  // In HD, the blanking of link B is too like that of a single link that is a little wrong.
  prefer_formats(formats, [](const Format& format) { return format.link != Link::b || format.lanes == 1; });
  prefer_by_blanking(formats, evidence, 0);
  if (formats.front().links == 2) {
    prefer_by_link_b(formats, evidence);
    prefer_by_blanking(formats, evidence, 1);
  }
  const Format& usual = formats.front();
  if ((usual.links == 2 || usual.link == Link::b) && usual.pictures_per_frame() == 1)
    prefer_by_key(formats, evidence);
}

std::optional<PayloadId> first_payload_id(const Evidence& evidence) {
  const auto* const found =
      std::ranges::find_if(evidence.payload_ids, [](const auto& id) { return id.has_value(); });
  return found != evidence.payload_ids.end() ? *found : std::nullopt;
}

/// Whether the raster leaves a choice of mappings.
bool has_open_mapping(const Format& format) {
  return multiplex_of(format).mappings.size() > 1 && format.lanes != 3;
}

std::string assumed_mode(const std::vector<Format>& formats) {
  const Format& usual = formats.front();
  std::vector<std::string_view> names;
  for (const Format& format : formats) {
    if (format.link == usual.link && std::ranges::count(names, format.mode.name) == 0)
      names.push_back(format.mode.name);
  }
  std::string others;
  for (std::size_t i = 1; i < names.size(); ++i) {
    others += i == 1 ? "" : (i + 1 == names.size() ? " or " : ", ");
    others += names[i];
  }
  if (others.empty()) return {};
  return fmt::format("No payload ID gives the mode, so {} is assumed. Set the mode if it is {}.",
                     usual.mode.name, others);
}

std::string assumed_mapping(const Format& format) {
  const std::string link = format.link == Link::single
                               ? ""
                               : fmt::format("link {} of ", letter_of_link(link_in_signal(format, 0)));
  return fmt::format(
      "No payload ID gives the mapping, and the words look like {}{}. Give full caps if they are not.", link,
      name_of(format.mapping));
}

}  // namespace

bool is_sample_line(const Raster& raster, int line) {
  return raster.is_active(line) ? line % 16 == 0 && line != kEarlyPictureLine
                                : line == kEarlyPictureLine && raster.total_lines == 1125;
}

std::vector<Format> standard_candidates(const Framing& framing) {
  std::vector<Format> candidates;
  for (const Format& format : standard_formats()) {
    if (format.link != Link::single || format.links * format.lanes != framing.shape.streams ||
        (format.links > 1 && framing.shape.has_one_coded_lane) ||
        static_cast<int>(LineLayout(format).active_words()) * format.links != framing.active_words)
      continue;
    if (std::ranges::count(candidates, format.raster(), &Format::raster) == 0)
      candidates.push_back(packed_as(format, framing.source.packing));
  }
  return candidates;
}

Identity identify(const Format& measured, const Evidence& evidence, const ReceiverOptions& options) {
  std::vector<Format> formats = formats_with_raster_of(measured);
  const std::optional<PayloadId> id = first_payload_id(evidence);
  const bool has_crossed_links = measured.links == 2 && evidence.payload_ids[0] && id &&
                                 (id->link() == Link::b || id->link() == Link::d);
  const auto chosen = [&](Format format) {
    if (!format.colour && id) format.colour = id->colour();
    return Identity{format, {}, has_crossed_links || (id && !id->names(format) && !id->is_unsupported())};
  };

  // In HD, an ID that names a whole signal rules out half of a pair, whatever mode is set.
  if (id && id->link() == Link::single && measured.mode.family == Family::bt1120)
    prefer_formats(formats, [](const Format& format) { return format.link == Link::single; });
  const bool has_set_mode = prefer_formats(
      formats, [&](const Format& format) { return options.mode && options.mode->name == format.mode.name; });
  if (const std::optional<Format>& declared = options.declared;
      declared && declared->raster() == measured.raster() && declared->links == measured.links &&
      declared->lanes == measured.lanes && declared->line_words() == measured.line_words() &&
      (!has_set_mode || declared->mode == formats.front().mode)) {
    Format format = *declared;
    format.packing = measured.packing;
    return chosen(format);
  }
  // A mode that is set overrides the ID's rate and scan, and no more.
  const bool is_named = id && prefer_formats(formats, [&](const Format& format) {
                          PayloadId said = *id;
                          if (const auto own = PayloadId::of(format, false); own && has_set_mode)
                            said.bytes[1] = own->bytes[1];
                          return said.names(format);
                        });
  if (id && !is_named && !has_set_mode && id->is_unsupported()) {
    throw Error(fmt::format(
        "The payload ID is {}: {}. Such a signal is not decoded. If the ID is wrong, set the mode.",
        id->hex(), id->in_words()));
  }
  // An SD link may call itself a whole signal and yet be half of a pair.
  const bool has_named_mapping =
      is_named && id && (id->link() != Link::single || measured.mode.family == Family::bt1120);
  if (!has_named_mapping) prefer_by_words(formats, evidence);
  // The rate that is given for a custom raster also serves for a 2048-sample one.
  if (!is_named && measured.mode.raster.active_samples == 2048)
    prefer_formats(formats, [&](const Format& format) { return format.mode.rate == options.custom_rate; });

  Identity identity = chosen(formats.front());
  std::string& assumptions = identity.assumptions;
  if (!is_named) assumptions = assumed_mode(formats);
  if (!has_named_mapping && has_open_mapping(identity.format))
    assumptions += (assumptions.empty() ? "" : " ") + assumed_mapping(identity.format);
  if (measured.mode.is_custom()) {
    identity.assumptions = fmt::format(
        "The raster is in no standard, and words hold no clock: {}/{} frames a second is assumed.",
        measured.mode.rate.num, measured.mode.rate.den);
    if (measured.lanes == 2 && std::ranges::count(evidence.blanking[0], 0) == 1)
      assumptions +=
          " One lane is blank at 000: if these are words in 32-bit containers, drop the empty halves.";
  }
  return identity;
}

}  // namespace sdi
