#include "sdi/picture/mapping.h"

#include <fmt/core.h>

namespace sdi {
namespace {

RowMap rows_for(const Format& format, const PictureFormat& picture) {
  const Mode& mode = format.mode;
  if (picture.width != mode.raster.active_samples) {
    throw Error(fmt::format("Pictures in {} are {} samples wide, not {}.", mode.name,
                            mode.raster.active_samples, picture.width));
  }
  return {format.raster(), picture.height,
          mode.scan == Scan::interlaced ? picture.order : FieldOrder::progressive};
}

}  // namespace

PictureToLines::PictureToLines(const Format& format, const Blanking& blanking, const ConstPicture& picture)
    : raster_(format.raster()),
      blanking_(&blanking),
      rows_(rows_for(format, picture.format)),
      reader_(picture, format.mode.matrix) {}

void PictureToLines::write(const Line& line) const {
  if (const int row = rows_.row_on(line.number); row >= 0) {
    reader_.read(row, line.active());
  } else if (raster_.is_active(line.number)) {
    blanking_->fill_active(line, 0);
  }
}

LinesToPicture::LinesToPicture(const Format& format, const Blanking& blanking, const Picture& picture)
    : rows_(rows_for(format, picture.format)), picture_(picture) {
  if (picture.format.full_range || picture.format.matrix.value_or(format.mode.matrix) != format.mode.matrix) {
    throw Error("Decoded pictures are narrow range, in the matrix of their mode.");
  }
  if (rows_.loses_top_row()) write_row_422(blanking.line(0).subspan(LineLayout(format).active), picture, 0);
}

void LinesToPicture::read(const ConstLine& line) const {
  if (const int row = rows_.row_on(line.number); row >= 0) write_row_422(line.active(), picture_, row);
}

}  // namespace sdi
