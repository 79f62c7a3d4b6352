#pragma once

#include <array>
#include <optional>

#include "sdi/anc/payload_id.h"
#include "sdi/raster/fault.h"

namespace sdi {

inline constexpr int kMaxCables = 4;

template <class T>
using PerCable = std::array<T, kMaxCables>;

inline constexpr PerCable<int> kEachCable{0, 1, 2, 3};

/// What one cable claims to carry.
struct LinkClaim {
  Format format;
  std::optional<PayloadId> id;

  /// `declared`, unless that names no link and the payload ID in `frame` does. Throws Error if the frame has
  /// the wrong size.
  static LinkClaim of(const Format& declared, ConstBytes frame);
  /// The same if only `lines` of the frame have come. Nothing until a payload ID could have.
  static std::optional<LinkClaim> of_first_lines(const Format& declared, ConstBytes frame, int lines);

  /// Whether its payload ID says which link of which mapping it is.
  bool is_certain() const { return id && id->link() != Link::single; }
  /// Whether the format was declared in spite of the payload ID.
  bool is_overridden() const { return format.link != Link::single && id && !id->names(format); }
  /// `single` if it does not know.
  Link link() const;

  bool operator==(const LinkClaim&) const = default;
};

/// Whether a receiver made the line up.
bool lacks_line(std::span<const Fault> repairs, int line);

/// A whole frame from one of a signal's cables.
struct LinkFrame {
  LinkClaim claim;
  ConstBytes bytes;
  Faults repairs;  ///< What its receiver did to it.

  bool lacks(int line) const { return lacks_line(repairs, line); }
};

/// Null for a cable that has none.
using LinkFrames = PerCable<const LinkFrame*>;

}  // namespace sdi
