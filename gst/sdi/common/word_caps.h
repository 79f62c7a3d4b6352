#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "gst/glue/element.h"
#include "sdi/raster/multiplex.h"

namespace sdi::gst {

/// Those of standard_formats() that pass `test`.
std::vector<Format> formats_where(const std::function<bool(const Format&)>& test);
/// 4:2:2 on one serial link in each standard mode of a family that has one, and last in a custom mode that
/// stands for all.
std::vector<Format> single_link_formats(Family family);
/// Each mapping that two links carry in each mode, of one family or of both.
std::vector<Format> dual_link_formats(std::optional<Family> family = std::nullopt);
/// Each mapping of the 30-bit bus in each HD mode.
std::vector<Format> wide_bus_formats();
/// The mappings that 3G level A carries with four words a sample.
std::vector<Format> level_a_formats();
/// Each mapping of 6G and 12G in each mode.
std::vector<Format> uhd_formats();
/// One cable of each of `pairs`.
std::vector<Format> as_one_link(std::vector<Format> pairs, Link link);
/// The formats of each list in turn.
std::vector<Format> all_of(std::initializer_list<std::vector<Format>> lists);
/// `formats`, then the same on the parallel interface.
std::vector<Format> on_both_interfaces(std::vector<Format> formats);

/// The value of a `packing` field that allows all, u16le first.
std::string packing_list();

/// Fixed caps for whole frames of `format`.
Caps caps_of(const Format& format);
/// The same with any packing, and for a custom mode with any raster and rate.
Caps open_caps_of(const Format& format);
/// Whole frames of all `formats` in few structures, for a pad template.
Caps template_caps_of(std::span<const Format> formats);
/// Whole frames of any format.
Caps any_frame_caps();

/// Fields that are absent take their defaults. Throws NegotiationError if the caps give no valid format.
Format format_of(const GstCaps* caps);
/// Nothing where format_of() would throw.
std::optional<Format> declared_format(const GstCaps* caps);
std::optional<Packing> declared_packing(const GstCaps* caps);

/// Sets the field that lets decodebin plug sdidemux after a receiver, and not after sdidemux again.
void mark_undemuxed(GstCaps* caps);

/// `format` in the first packing that `accepted` allows, and in the colour and division that it asks for, if
/// any. Nothing if it does not allow the rest.
std::optional<Format> fit_to(Format format, const GstCaps* accepted);
/// caps_of(), with the colorimetry spelt as the peer of `source` spells it.
Caps caps_for_peer(const Format& format, GstPad* source);
/// The first packing that `accepted` allows for `format`. Nothing if it does not allow the format.
std::optional<Packing> choose_packing(const Format& format, const GstCaps* accepted);

/// The packing of `format` if the peer of `source` takes it, or else one that it does. Throws
/// NegotiationError if it takes none.
Packing packing_for_peer(const Format& format, GstPad* source);

/// Throws a NegotiationError that names sdiparse if data is about to come with no caps, as from filesrc.
void require_caps(GstPad* sink, const Element& element);

}  // namespace sdi::gst
