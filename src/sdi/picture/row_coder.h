#pragma once

#include <memory>

#include "sdi/picture/picture.h"
#include "sdi/raster/line.h"

namespace sdi {

/// Puts the rows of one picture on active words: those of `link`, and of the next if the two share each row.
class RowSender {
 public:
  virtual ~RowSender() = default;
  virtual void send(int row, const Line& line, int link) = 0;
};

/// Takes the rows of one picture from the same words.
class RowTaker {
 public:
  virtual ~RowTaker() = default;
  virtual void take(const ConstLine& line, int link, int row) = 0;
};

}  // namespace sdi
