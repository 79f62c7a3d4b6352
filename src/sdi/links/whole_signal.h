#pragma once

#include <functional>
#include <string>

#include "sdi/links/link_frame.h"

// A whole signal has all its links on one pad. These give the cables of a signal, and the signal of cables.

namespace sdi {

/// Whether link B only adds to link A, and holds no picture without it (BT.799, BT.1120 Part 2 §4.5).
bool is_pair(const Format& whole);
/// Whether its links are sub-images in two-sample interleave.
bool is_interleaved(const Format& whole);

/// Whether it is a whole signal that can be split for that many cables.
bool travels_on(const Format& whole, int cables);
/// One of those cables, from 0.
Format format_of_cable(Format whole, int cable, int cables);

/// A phrase such as "link B of 625i50 rgb444-10".
std::string describe_cable(const Format& format);

// `inputs` is how many cables are plugged in, whether they have a frame or not.

/// Why two cables cannot belong to one signal. Empty if they can.
std::string_view why_cables_misfit(const LinkFrame& first, const LinkFrame& second, int inputs);
/// What some cables that fit each other most likely make.
std::optional<Format> whole_format(const LinkFrames& cables, int inputs);

using FormatTest = std::function<bool(const Format&)>;

/// `likeliest`, unless `accepts` refuses it and singles out another format with the same words.
Format as_asked(const Format& likeliest, const FormatTest& accepts);

}  // namespace sdi
