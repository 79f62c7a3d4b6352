#pragma once

#include "sdi/analysis/examined_file.h"

namespace sdi {

// Words as they are in a file, before any repair. Each throws Error for a file that it cannot use.

struct WordListing {
  std::string text;
  bool is_clean = false;  ///< The line has no fault, or the files have the same words.
};

/// Adds what is wrong with the file's bus, if anything is.
WordListing with_wiring_fault(const ExaminedFile& file, WordListing listing);

WordListing list_line(ExaminedFile& file, std::uint64_t frame_number, int line);
WordListing list_first_difference(ExaminedFile& file, ExaminedFile& other);

}  // namespace sdi
