#include "sdi/receiver/identify.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sdi/raster/resemblance.h"

namespace sdi {
namespace {

/// The most usual first.
std::vector<Format> formats_with_raster_of(const Format& measured) {
  std::vector<Format> formats;
  for (Format format : standard_formats()) {
    if (!has_words_like(format, measured) ||
        (format.link != Link::single && measured.interface == Interface::parallel))
      continue;
    format.interface = measured.interface;
    formats.push_back(packed_as(format, measured.packing));
    format.division = Division::square;
    if (format.links == kSubImages) formats.push_back(packed_as(format, measured.packing));
  }
  std::ranges::stable_sort(
      formats, {}, [](const Format& format) { return std::pair(format.link, rarity_of(format.mode)); });
  return formats.empty() ? std::vector{measured} : formats;
}

std::optional<PayloadId> first_payload_id(const Evidence& evidence) {
  const auto* const found =
      std::ranges::find_if(evidence.payload_ids, [](const auto& id) { return id.has_value(); });
  return found != evidence.payload_ids.end() ? *found : std::nullopt;
}

bool contradicts(const std::optional<PayloadId>& id, const Format& format) {
  return id && !id->is_unsupported() && (!id->names(format) || id->misnames_samples(format));
}

/// Whether the raster leaves a choice of mappings.
bool has_open_mapping(const Format& format) {
  return multiplex_of(format).mappings.size() > 1 && format.lanes != 3;
}

void add_sentence(std::string& text, const std::string& sentence) {
  text += (text.empty() ? "" : " ") + sentence;
}

/// Marks `chosen` as assumed, if any other of `modes` fits too.
void leave_open(const Mode& chosen, const std::vector<Mode>& modes, Signal& signal) {
  std::vector<Mode>& others = signal.other_modes;
  for (const Mode& mode : modes) {
    if (mode != chosen && std::ranges::count(others, mode) == 0) others.push_back(mode);
  }
  if (others.empty()) return;
  std::string names;
  for (std::size_t i = 0; i < others.size(); ++i)
    names += fmt::format("{}{}", i == 0 ? "" : (i + 1 == others.size() ? " or " : ", "), others[i].name);
  signal.certainty.mode = Certainty::assumed;
  add_sentence(signal.assumptions,
               fmt::format("No payload ID gives the mode, so {} is assumed. Set the mode if it is {}.",
                           chosen.name, names));
}

/// The modes of `formats`, and of the other rasters that fit, that travel on such a cable.
std::vector<Mode> modes_on(Link link, std::vector<Format> formats, const Evidence& evidence) {
  for (const Format& other : evidence.other_rasters)
    std::ranges::copy(formats_with_raster_of(other), std::back_inserter(formats));
  std::vector<Mode> modes;
  for (const Format& format : formats) {
    if (format.link == link) modes.push_back(format.mode);
  }
  return modes;
}

Identity identify_custom(const Format& measured, const Evidence& evidence, const ReceiverOptions& options) {
  Identity signal{{.format = measured}};
  Rational& rate = signal.format.mode.rate;
  std::vector<Mode> modes = modes_resembling(measured.mode.raster);
  // With line numbers the picture's place is certain, so a mode that has it elsewhere is no match.
  std::erase_if(modes, [&](const Mode& mode) {
    return measured.has_line_numbers() && (mode.family == Family::bt1120 || mode.scan == Scan::progressive) &&
           mode.raster.active != measured.mode.raster.active;
  });
  const std::optional<PayloadId> id = first_payload_id(evidence);
  const auto is_named = [&](const Mode& mode) { return id && id->names(Format::of(mode)); };
  auto set = std::ranges::find(modes, options.mode);
  if (set == modes.end()) set = std::ranges::find_if(modes, is_named);
  if (!modes.empty()) signal.standard = set != modes.end() ? *set : modes.front();
  if (const std::optional<Format>& declared = options.declared;
      declared && declared->raster() == measured.raster() && declared->lanes == measured.lanes &&
      declared->links == measured.links && (!options.mode || set == modes.end())) {
    signal.format = packed_as(*declared, measured.packing);
  } else if (signal.standard &&
             (set != modes.end() || options.custom_rate == ReceiverOptions{}.custom_rate)) {
    rate = signal.standard->rate;
    if (set == modes.end()) leave_open(*signal.standard, modes, signal);
  } else {
    signal.certainty.mode = Certainty::unknown;
    signal.assumptions = fmt::format(
        "The raster is in no standard, and words hold no clock: {}/{} frames a second is assumed.", rate.num,
        rate.den);
  }
  if (!options.mode && !options.declared) refuse_unsupported(id);
  signal.contradicts_payload_id =
      id && !id->is_unsupported() && !(signal.standard && is_named(*signal.standard));
  if (measured.lanes == 2 && std::ranges::count(evidence.blanking[0], 0) == 1) {
    add_sentence(signal.assumptions,
                 "One lane is blank at 000: if these are words in 32-bit containers, drop the empty halves.");
  }
  return signal;
}

std::vector<std::string> conventions_of(const Format& format, const Evidence& evidence,
                                        const std::optional<PayloadId>& id) {
  std::vector<std::string> conventions;
  if (id && id->names(format) && id->counts_low_bits_as_key())
    conventions.emplace_back(
        "The payload ID says 4:4:4:4 at 12 bits: the fourth channel holds the low bits.");
  if (has_plain_blanking(format, evidence))
    conventions.emplace_back("The blanking is C 200 and Y 040 whatever the mapping (BT.1120 Part 2 §4.1.6).");
  return conventions;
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

void refuse_unsupported(const std::optional<PayloadId>& id) {
  if (!id || !id->is_unsupported()) return;
  throw Error(
      fmt::format("The payload ID is {}: {}. Such a signal is not decoded. If the ID is wrong, set the mode.",
                  id->hex(), id->in_words()));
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
  if (measured.mode.is_custom()) return identify_custom(measured, evidence, options);
  std::vector<Format> formats = formats_with_raster_of(measured);
  const std::optional<PayloadId> id = first_payload_id(evidence);
  const bool has_crossed_links = measured.links == 2 && evidence.payload_ids[0] && id &&
                                 (id->link() == Link::b || id->link() == Link::d);
  const auto chosen = [&](Format format) {
    if (!format.colour && id) format.colour = id->colour();
    return Identity{{.format = format, .conventions = conventions_of(format, evidence, id)},
                    has_crossed_links || contradicts(id, format)};
  };

  // In HD, an ID that names a whole signal rules out half of a pair, whatever mode is set.
  if (id && id->link() == Link::single && measured.mode.family == Family::bt1120)
    prefer_formats(formats, [](const Format& format) { return format.link == Link::single; });
  const bool has_set_mode = prefer_formats(
      formats, [&](const Format& format) { return options.mode && options.mode->name == format.mode.name; });
  if (const std::optional<Format>& declared = options.declared;
      declared && has_words_like(*declared, measured) &&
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
  if (!is_named && !has_set_mode) refuse_unsupported(id);
  // An SD link may call itself a whole signal and yet be half of a pair.
  const bool has_named_mapping =
      is_named && id && (id->link() != Link::single || measured.mode.family == Family::bt1120);
  if (!has_named_mapping) prefer_by_words(formats, evidence);
  const std::vector<Mode> modes = modes_on(formats.front().link, formats, evidence);
  if (!has_named_mapping) prefer_by_key(formats, evidence);
  // The rate that is given for a custom raster also serves for a 2048-sample one.
  if (!is_named && measured.mode.raster.active_samples == 2048)
    prefer_formats(formats, [&](const Format& format) { return format.mode.rate == options.custom_rate; });

  Identity signal = chosen(formats.front());
  if (!is_named && !has_set_mode) leave_open(signal.format.mode, modes, signal);
  if (!has_named_mapping && has_open_mapping(signal.format)) {
    signal.certainty.mapping = Certainty::assumed;
    add_sentence(signal.assumptions, assumed_mapping(signal.format));
  }
  return signal;
}

}  // namespace sdi
