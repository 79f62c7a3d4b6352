#include "sdi/picture/mapping.h"

#include <fmt/core.h>

namespace sdi {
namespace {

/// Link A of a Y'CbCr pair is a whole 4:2:2 signal. No other lone link holds a picture.
Format format_of_pictures(const Format& format) {
  if (format.link == Link::single) return format;
  if (format.link == Link::b || traits_of(format.mapping).is_rgb) {
    throw Error(fmt::format("Link {} of {} holds only a part of each picture. Both links are needed.",
                            format.link == Link::a ? 'A' : 'B', name_of(format.mapping)));
  }
  return format.seen_as_single_link();
}

RowMap rows_for(const Format& format, const PictureFormat& picture) {
  const Mode& mode = format.mode;
  if (picture.width != mode.raster.active_samples) {
    throw Error(fmt::format("Pictures in {} are {} samples wide, not {}.", mode.name,
                            mode.raster.active_samples, picture.width));
  }
  if (!fits(picture.pixels, format.mapping))
    throw Error(
        fmt::format("The picture's pixel format does not fit the mapping {}.", name_of(format.mapping)));
  return {format.raster(), picture.height,
          mode.scan == Scan::interlaced ? picture.order : FieldOrder::progressive};
}

void check_key(const PictureFormat& key, const PictureFormat& picture) {
  if (key.width != picture.width || key.height != picture.height) {
    throw Error(fmt::format("The key is {}x{} and the picture is {}x{}. They must be of one size.", key.width,
                            key.height, picture.width, picture.height));
  }
  if (traits_of(key.pixels).sampling == Sampling::rgb) throw Error("A key must be grey or Y'CbCr, not RGB.");
}

WordLayout word_layout_of(const Format& format) {
  const MappingTraits traits = traits_of(format.mapping);
  if (format.lanes == 3) return traits.is_444 ? WordLayout::bus_444 : WordLayout::bus_422;
  if (!traits.is_444) return WordLayout::links_422_12;
  return traits.depth == 12 ? WordLayout::links_444_12 : WordLayout::links_444_10;
}

WireLevels levels_of(const Format& format, KeyCoding coding, bool is_key) {
  const MappingTraits traits = traits_of(format.mapping);
  return {traits.depth, format.mode.matrix, traits.has_key ? coding : KeyCoding::scaled, is_key,
          format.links == 2 && format.mode.family == Family::bt1120};
}

}  // namespace

PictureToLines::PictureToLines(const Format& format, const Blanking& blanking, const ConstPicture& picture,
                               const ConstPictureExtras& extras)
    : raster_(format.raster()),
      blanking_(&blanking),
      rows_(rows_for(format, picture.format)),
      layout_(word_layout_of(format)),
      has_key_(traits_of(format.mapping).has_key) {
  if (format.link != Link::single)
    throw Error("Pictures go to both links of a pair. Split those afterwards.");
  if (extras.key) {
    if (!has_key_) throw Error(fmt::format("The mapping {} has no room for a key.", name_of(format.mapping)));
    check_key(extras.key->format, picture.format);
    key_.emplace(*extras.key, levels_of(format, extras.key_coding, true));
  }
  if (format.mapping != Mapping::ycbcr422_10) {
    components_.emplace(picture, levels_of(format, extras.key_coding, false));
    absent_key_.assign(picture.format.width, absent_key(format.mode.family));
    return;
  }
  readers_.emplace_back(picture, format.mode.matrix);
  if (format.pictures_per_frame() == 2) {
    const ConstPicture second = extras.second_picture.value_or(picture);
    rows_for(format, second.format);
    readers_.emplace_back(second, format.mode.matrix);
  }
}

void PictureToLines::write(const Line& line) const {
  if (readers_.size() == 2) {
    for (int link = 0; link < line.links; ++link) {
      if (const auto [picture, row] = double_rate_row_on(line.number, link); row >= 0) {
        readers_[picture].read(row, line.active(link));
      } else if (raster_.is_active(line.number)) {
        blanking_->fill_active(line, link);
      }
    }
  } else if (const int row = rows_.row_on(line.number); row < 0) {
    for (int link = 0; link < line.links && raster_.is_active(line.number); ++link)
      blanking_->fill_active(line, link);
  } else if (components_) {
    ConstComponents components = components_->read(row);
    if (key_) components[3] = key_->read(row)[3];
    if (!has_key_ || components[3] == nullptr) components[3] = absent_key_.data();
    kernels<ComponentKernels>().spread(layout_)(components, line.active(0).data(),
                                                line.active(line.links - 1).data(), absent_key_.size());
  } else {
    readers_[0].read(row, line.active());
  }
}

LinesToPicture::LinesToPicture(const Format& format, const Blanking& blanking, const Picture& picture,
                               const PictureExtras& extras)
    : format_(format_of_pictures(format)),
      rows_(rows_for(format_, picture.format)),
      picture_(picture),
      second_picture_(extras.second_picture) {
  const Matrix matrix = format.mode.matrix;
  if (!traits_of(format_.mapping).is_rgb &&
      (picture.format.full_range || picture.format.matrix.value_or(matrix) != matrix))
    throw Error("Decoded Y'CbCr pictures are narrow range, in the matrix of their mode.");
  if (second_picture_) rows_for(format_, second_picture_->format);
  if (format_.mapping != Mapping::ycbcr422_10)
    components_.emplace(picture, levels_of(format_, extras.key_coding, false));
  if (extras.key) {
    check_key(extras.key->format, picture.format);
    if (traits_of(extras.key->format.pixels).has_alpha) throw Error("A decoded key has no alpha of its own.");
    key_.emplace(*extras.key, levels_of(format_, extras.key_coding, true));
  }
  if (components_ || key_) white_key_.assign(picture.format.width, kWhiteKey);

  if (rows_.loses_top_row()) {
    const LineLayout layout(format);
    read_row({0, format.links, &layout, {blanking.line(0).data(), blanking.line(format.links - 1).data()}},
             0);
  }
}

void LinesToPicture::read(const ConstLine& line) const {
  if (format_.pictures_per_frame() == 1) {
    if (const int row = rows_.row_on(line.number); row >= 0) read_row(line, row);
    return;
  }
  for (int link = 0; link < line.links; ++link) {
    const auto [picture, row] = double_rate_row_on(line.number, link);
    if (row >= 0 && picture == 1 && second_picture_) write_row_422(line.active(link), *second_picture_, row);
    if (row >= 0 && picture == 0) read_row({line.number, 1, line.layout, {line.starts[link]}}, row);
  }
}

void LinesToPicture::read_row(const ConstLine& line, int row) const {
  ConstComponents components{nullptr, nullptr, nullptr, white_key_.data()};
  if (components_) {
    const Components places = components_->places(row);
    kernels<ComponentKernels>().gather(word_layout_of(format_))(
        line.active(0).data(), line.active(line.links - 1).data(), places, white_key_.size());
    // BT.799's absent key is white, so its K words hold good whether or not a key was announced.
    const bool has_key = traits_of(format_.mapping).has_key ||
                         (format_.lanes == 1 && (line.hanc(1).back() & 0x3FC) == kWhiteKey);
    components = {places[0], places[1], places[2], has_key ? places[3] : white_key_.data()};
  }
  // The key goes first, since the picture's writer scales it where it lies.
  if (key_) key_->write(components, row);
  if (components_) {
    components_->write(components, row);
  } else {
    write_row_422(line.active(), picture_, row);
  }
}

}  // namespace sdi
