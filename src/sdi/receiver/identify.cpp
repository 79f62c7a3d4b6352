#include "sdi/receiver/identify.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "sdi/kernels/components.h"
#include "sdi/raster/blanking.h"
#include "sdi/raster/resemblance.h"

namespace sdi {
namespace {

/// At 1080p50 and 60, link B has picture on this line of the vertical blanking (BT.1120 Figure 16).
constexpr int kEarlyPictureLine = 583;
/// And none on this, the last line of the picture.
constexpr int kLastPictureLine = 1123;

/// The most usual first.
std::vector<Format> formats_with_raster_of(const Format& measured) {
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

/// Whether link B has picture on that line. Nothing if the line was not seen, or holds packets.
std::optional<bool> shows_picture(const Evidence& evidence, int line) {
  const auto found = evidence.sample_lines.find(line);
  if (found == evidence.sample_lines.end() || std::ranges::any_of(found->second, is_reserved))
    return std::nullopt;
  return std::ranges::any_of(found->second, [&](Word word) {
    return std::ranges::count(evidence.blanking[1], word & kWordMask) == 0;
  });
}

/// Whether the picture lines, read as Cb Y Cr Y, hold many colours that cannot be shown. R, G and B do.
bool defies_colour_difference(const Evidence& evidence) {
  constexpr double kMidGrey = 502;
  constexpr double kWidestSwing = 570;  // To 15% past black or white.
  std::size_t pixels = 0;
  std::size_t impossible = 0;
  for (const auto& [number, words] : evidence.sample_lines) {
    for (std::size_t i = 0; i + 4 <= words.size(); i += 4, ++pixels) {
      const double blue = words[i + 1] + 1.73 * (words[i] - kBlankChroma);
      const double red = words[i + 1] + 1.37 * (words[i + 2] - kBlankChroma);
      if (std::max(std::abs(blue - kMidGrey), std::abs(red - kMidGrey)) > kWidestSwing) ++impossible;
    }
  }
  return 16 * impossible > pixels;
}

void prefer_by_link_b(std::vector<Format>& formats, const Evidence& evidence) {
  const auto& lines = evidence.sample_lines;
  if (shows_picture(evidence, kEarlyPictureLine) == true)
    prefer_formats(formats, [](const Format& format) { return format.pictures_per_frame() == 2; });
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
  if ((usual.links != 2 && usual.link != Link::b) || usual.pictures_per_frame() == 2) return;
  const MappingTraits traits = traits_of(usual.mapping);
  const std::size_t first = traits.is_444 ? 1 : 0;
  if (is_stream_at(evidence, first, kBlankLuma) ||
      is_stream_at(evidence, first, absent_key(usual.mode.family)))
    return;
  // Rows of a second picture are more usual there than a key, unless link B fills the last line.
  if (shows_picture(evidence, kLastPictureLine) != true &&
      prefer_formats(formats, [](const Format& format) { return format.pictures_per_frame() == 2; }))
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
  // One link of RGB is far rarer than a source that blanks its colour difference at 10h.
  if (formats.front().links * formats.front().lanes <= 2 && !defies_colour_difference(evidence)) {
    prefer_formats(formats, [](const Format& format) {
      return format.link != Link::a || !traits_of(format.mapping).is_rgb;
    });
  }
  prefer_by_blanking(formats, evidence, 0);
  if (formats.front().links == 2) {
    prefer_by_link_b(formats, evidence);
    prefer_by_blanking(formats, evidence, 1);
  }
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

/// Whether a pair's blanking is that of 4:2:2 on both links, where its mapping has other levels here.
bool has_plain_blanking(const Format& format, const Evidence& evidence) {
  const std::vector plain{kBlankChroma, kBlankLuma};
  bool differs = false;
  for (int link = 0; link < format.links; ++link) {
    if (!std::ranges::equal(evidence.blanking[link], plain, is_same_level)) return false;
    differs |= blanking_pattern(format, link) != plain;
  }
  return differs && format.is_dual_link() && format.lanes == 2;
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
  // A source that numbers its lines knows where it puts the picture.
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

bool is_sample_line(const Raster& raster, int line) {
  if (line == kEarlyPictureLine || line == kLastPictureLine)
    return raster.total_lines == 1125 && raster.has_two_fields();
  return raster.is_active(line) && line % 16 == 0;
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
                    has_crossed_links || (id && !id->names(format) && !id->is_unsupported())};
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
