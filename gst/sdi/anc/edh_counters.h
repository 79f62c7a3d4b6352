#pragma once

#include "gst/glue/properties.h"
#include "sdi/anc/edh.h"

namespace sdi::gst {

/// Counts the fields whose EDH packets tell of trouble further up. Any thread may call its methods.
class EdhCounters {
 public:
  void count(const PlacedPackets& packets);
  Structure added_to(Structure stats) const;
  void reset() { counts_.set({}); }

 private:
  struct Counts {
    guint64 errors = 0;
    guint64 faults = 0;
    guint64 unknown = 0;
  };

  Guarded<Counts> counts_;
};

}  // namespace sdi::gst
