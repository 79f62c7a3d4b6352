#pragma once

#include <stdexcept>

/// Marks what the shared library exports.
#define SDI_API __attribute__((visibility("default")))

namespace sdi {

/// Input that cannot be used. The text is a sentence meant for the user.
class SDI_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sdi
