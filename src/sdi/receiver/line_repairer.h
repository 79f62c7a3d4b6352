#pragma once

#include "sdi/codec/checks.h"

namespace sdi {

/// Checks the lines that a receiver stores, and keeps their CRCs and EDH true to what it has changed.
class LineRepairer {
 public:
  /// `format.packing` is the packing that the words came in.
  explicit LineRepairer(const Format& format) : format_(format), checks_(format) {}

  /// For a line as it came. `is_whole` is false if its active words have been concealed.
  void take_received(const Line& line, bool is_whole, Faults& faults);
  /// For a line some of whose words were lost and have been concealed. It is not checked.
  void take_patched(const Line& line);
  /// For a line that never came.
  void take_made_up(const Line& line);
  /// Lines or words have been left out here.
  void note_break();
  /// The next line's horizontal blanking has been cut or padded.
  void note_changed_blanking();

 private:
  void follow_edh(const Line& line, Faults& faults);

  Format format_;
  LineChecks checks_;
  bool has_changed_field_ = false;
};

}  // namespace sdi
