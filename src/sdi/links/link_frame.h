#pragma once

#include <optional>

#include "sdi/anc/payload_id.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// What one cable claims to carry.
struct LinkClaim {
  Format format;
  std::optional<PayloadId> id;

  /// `declared`, corrected by the payload ID in `frame`. Throws Error if the frame has the wrong size.
  static LinkClaim of(const Format& declared, ConstBytes frame);

  /// Whether its payload ID says which link of which mapping it is.
  bool is_certain() const { return id && id->link() != Link::single; }
  /// `single` if it does not know.
  Link link() const;

  bool operator==(const LinkClaim&) const = default;
};

/// A whole frame from one cable of a pair.
struct LinkFrame {
  LinkClaim claim;
  ConstBytes bytes;
  Faults repairs;  ///< What its receiver did to it.

  /// Whether the receiver made the line up.
  bool lacks(int line) const;
};

/// The two links' format on one pad, in link A's packing. Throws an Error that names both sides if they are
/// no pair.
Format pair_format(const LinkFrame& a, const LinkFrame& b);
/// The same, as far as link A tells.
Format pair_format(const LinkClaim& a);

}  // namespace sdi
