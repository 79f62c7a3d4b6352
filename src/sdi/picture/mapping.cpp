#include "sdi/picture/mapping.h"

#include <fmt/core.h>

#include "sdi/picture/component_words.h"
#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/rows422.h"
#include "sdi/picture/sub_images.h"

namespace sdi {
namespace {

/// Link A of a Y'CbCr pair is a whole 4:2:2 signal. No other lone link holds a picture.
Format format_of_pictures(const Format& format) {
  const Multiplex& multiplex = multiplex_of(format);
  if (multiplex.sharing == Sharing::signals)
    throw Error("A dual stream holds two signals. Split them first.");
  if (format.link == Link::single) return format;
  if (format.link != Link::a || traits_of(format.mapping).is_rgb || is_uhd(format.mode)) {
    throw Error(fmt::format("Link {} of {} {} holds only a part of each picture. {} links are needed.",
                            letter_of_link(index_of_link(format.link)), format.mode.name,
                            name_of(format.mapping), multiplex.cables == kPairLinks ? "Both" : "All four"));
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
  if (is_uhd(mode) && picture.height != mode.raster.active_lines())
    throw Error(fmt::format("Pictures in {} have {} rows, not {}.", mode.name, mode.raster.active_lines(),
                            picture.height));
  return {format.raster(), is_uhd(mode) ? picture.height / 2 : picture.height,
          mode.scan == Scan::interlaced ? picture.order : FieldOrder::progressive};
}

void check_key(const PictureFormat& key, const PictureFormat& picture) {
  if (key.width != picture.width || key.height != picture.height) {
    throw Error(fmt::format("The key is {}x{} and the picture is {}x{}. They must be of one size.", key.width,
                            key.height, picture.width, picture.height));
  }
  if (traits_of(key.pixels).sampling == Sampling::rgb) throw Error("A key must be grey or Y'CbCr, not RGB.");
}

std::unique_ptr<RowSender> sender_for(const Format& format, const ConstPicture& picture,
                                      const ConstPictureExtras& extras) {
  rows_for(format, picture.format);
  if (format.is_full_range() && !traits_of(format.mapping).is_rgb &&
      (!picture.format.full_range || picture.format.matrix.value_or(format.matrix()) != format.matrix()))
    throw Error("Full-range Y'CbCr on the wire needs full-range pictures in its own matrix.");
  ConstPicture source = picture;
  // Samples that are to stay in full range need no more conversion than narrow ones.
  if (format.is_full_range() && !traits_of(format.mapping).is_rgb) source.format.full_range = false;
  std::unique_ptr<RowSender> sender = format.mapping == Mapping::ycbcr422_10
                                          ? std::make_unique<RowReader422>(source, format.matrix())
                                          : sender_of_components(format, source, extras);
  return is_uhd(format.mode) ? sender_to_sub_images(format, std::move(sender)) : std::move(sender);
}

std::unique_ptr<RowTaker> taker_for(const Format& format, const Picture& picture,
                                    const PictureExtras& extras) {
  rows_for(format, picture.format);
  const bool is_plain = format.mapping == Mapping::ycbcr422_10;
  if (is_plain && extras.key) make_key_white(format, *extras.key);
  std::unique_ptr<RowTaker> taker =
      is_plain ? std::make_unique<RowWriter422>(picture) : taker_of_components(format, picture, extras);
  return is_uhd(format.mode) ? taker_from_sub_images(format, std::move(taker)) : std::move(taker);
}

std::unique_ptr<WovenRows> woven_rows_for(const Format& format, const PictureFormat& picture) {
  return WovenRows::suits(format, picture) ? std::make_unique<WovenRows>() : nullptr;
}

}  // namespace

RowPlaces::RowPlaces(const Format& format, const PictureFormat& picture)
    : sharing_(multiplex_of(format).sharing), division_(format.division), rows_(rows_for(format, picture)) {}

PictureRow RowPlaces::at(int line, int link) const {
  if (sharing_ == Sharing::rows) return double_rate_row_on(line, link);
  const int row = rows_.row_on(line);
  return {0, sharing_ == Sharing::sub_images && row >= 0 ? row_of_sub_image(division_, row, link) : row};
}

PictureToLines::PictureToLines(const Format& format, const Blanking& blanking, const ConstPicture& picture,
                               const ConstPictureExtras& extras)
    : raster_(format.raster()),
      blanking_(&blanking),
      places_(format, picture.format),
      picture_(picture),
      woven_(woven_rows_for(format, picture.format)) {
  if (format.link != Link::single) throw Error("Pictures go to all links at once. Split those afterwards.");
  if (extras.key) {
    if (!traits_of(format.mapping).has_key)
      throw Error(fmt::format("The mapping {} has no room for a key.", name_of(format.mapping)));
    check_key(extras.key->format, picture.format);
  }
  senders_[0] = sender_for(format, picture, extras);
  if (format.pictures_per_frame() == 2)
    senders_[1] = sender_for(format, extras.second_picture.value_or(picture), {});
}

void PictureToLines::write(const Line& line) const {
  if (line.woven != nullptr) return woven_->send(picture_, places_.at(line.number, 0).row, *line.woven);
  for (int link = 0; link < line.links; ++link) {
    if (const auto [picture, row] = places_.at(line.number, link); row < 0) {
      if (raster_.is_active(line.number)) blanking_->fill_active(line, link);
    } else if (link % places_.links_per_row() == 0) {
      senders_[picture]->send(row, line, link);
    }
  }
}

LinesToPicture::LinesToPicture(const Format& format, const Blanking& blanking, const Picture& picture,
                               const PictureExtras& extras)
    : format_(format_of_pictures(format)),
      places_(format_, picture.format),
      picture_(picture),
      woven_(woven_rows_for(format_, picture.format)) {
  const Matrix matrix = picture.format.matrix.value_or(format.matrix());
  if (!traits_of(format_.mapping).is_rgb && ((picture.format.full_range && !format.is_full_range()) ||
                                             (matrix != format.matrix() && matrix != format.mode.matrix)))
    throw Error("Decoded Y'CbCr pictures keep the range and matrix of their signal.");
  if (extras.key) {
    check_key(extras.key->format, picture.format);
    if (traits_of(extras.key->format.pixels).has_alpha) throw Error("A decoded key has no alpha of its own.");
  }
  takers_[0] = taker_for(format_, picture, extras);
  if (extras.second_picture) takers_[1] = taker_for(format_, *extras.second_picture, {});
  if (places_.loses_top_row()) takers_[0]->take(blanking.all_links(), 0, 0);
}

void LinesToPicture::read(const ConstLine& line) const {
  if (line.woven != nullptr) return woven_->take(*line.woven, picture_, places_.at(line.number, 0).row);
  for (int link = 0; link < line.links; link += places_.links_per_row()) {
    const auto [picture, row] = places_.at(line.number, link);
    if (row >= 0 && takers_[picture]) takers_[picture]->take(line, link, row);
  }
}

}  // namespace sdi
