#pragma once

#include "sdi/picture/colour.h"
#include "sdi/picture/row_coder.h"

namespace sdi {

/// Reads a 4:2:2 picture's rows as the multiplex Cb Y Cr Y: legal codes, narrow range, the wire's matrix.
class RowReader422 : public RowSender {
 public:
  RowReader422(const ConstPicture& picture, Matrix wire_matrix);

  void read(int row, Words multiplex) const;
  void send(int row, const Line& line, int link) override { read(row, line.active(link)); }

 private:
  ConstPicture picture_;
  std::optional<ColourConverter> converter_;
};

/// Reads a row of a 4:2:2 picture as the multiplex, with no change but clipping.
void read_row_422(const ConstPicture& picture, int row, Words multiplex, Limits limits);

/// Writes the multiplex Cb Y Cr Y to a row of a 4:2:2 picture.
void write_row_422(ConstWords multiplex, const Picture& picture, int row);

class RowWriter422 : public RowTaker {
 public:
  explicit RowWriter422(const Picture& picture) : picture_(picture) {}

  void take(const ConstLine& line, int link, int row) override {
    write_row_422(line.active(link), picture_, row);
  }

 private:
  Picture picture_;
};

}  // namespace sdi
