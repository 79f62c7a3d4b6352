#include "tests/support/component_pictures.h"

#include <algorithm>

#include "sdi/anc/payload_id.h"
#include "sdi/codec/encoder.h"
#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/row_map.h"
#include "sdi/words/frame_lines.h"

namespace sdi::test {

Format pair_named(std::string_view mode, std::string_view mapping) {
  const std::optional<Mapping> found = find_mapping(mapping);
  if (!found) throw Error("There is no such mapping.");
  return format_on_links(mode, 2, *found);
}

ComponentPicture::ComponentPicture(PixelFormat pixels, int width, int height)
    : format{pixels, width, height} {
  for (int plane = 0; plane < planes(); ++plane)
    samples.resize(samples.size() + std::size_t{1} * width_of(plane) * height);
}

ComponentPicture ComponentPicture::ramp(const Format& format, int frame, bool is_legal) {
  using enum PixelFormat;
  constexpr std::array kByMapping{i422_10le, y444_10le, a444_10le, gbr_10le,  gbra_10le,
                                  a422_10le, i422_12le, a422_10le, y444_12le, gbr_12le};
  const Raster& raster = format.mode.raster;
  ComponentPicture picture(kByMapping.at(static_cast<std::size_t>(format.mapping)), raster.active_samples,
                           picture_heights(raster).front());
  const int codes = 1 << traits_of(picture.format.pixels).depth;
  const int reserved = is_legal ? codes / 256 : 0;
  Word* sample = picture.samples.data();
  for (int plane = 0; plane < picture.planes(); ++plane) {
    const int width = picture.width_of(plane);
    for (int y = 0; y < picture.format.height; ++y) {
      for (int x = 0; x < width; ++x)
        *sample++ = static_cast<Word>(std::clamp((7 * x + 13 * y + 101 * plane + 59 * frame) & (codes - 1),
                                                 reserved, codes - 1 - reserved));
    }
  }
  return picture;
}

int ComponentPicture::planes() const {
  const PixelTraits& traits = traits_of(format.pixels);
  if (traits.sampling == Sampling::grey) return 1;
  return traits.has_alpha ? 4 : 3;
}

int ComponentPicture::width_of(int plane) const {
  const bool is_halved =
      traits_of(format.pixels).sampling == Sampling::ycbcr422 && (plane == 1 || plane == 2);
  return is_halved ? format.width / 2 : format.width;
}

Word& ComponentPicture::at(int plane, int x, int y) {
  return reinterpret_cast<Word*>(view().row(y)[plane])[x];
}

void ComponentPicture::fill(int plane, Word value) {
  std::fill_n(&at(plane, 0, 0), width_of(plane) * format.height, value);
}

Picture ComponentPicture::view() {
  Picture picture{format};
  auto* start = reinterpret_cast<std::uint8_t*>(samples.data());
  for (int plane = 0; plane < planes(); ++plane) {
    picture.planes.at(plane) = start;
    picture.strides.at(plane) = std::ptrdiff_t{2} * width_of(plane);
    start += picture.strides.at(plane) * format.height;
  }
  return picture;
}

ConstPicture ComponentPicture::read_only() const {
  const Picture picture = const_cast<ComponentPicture*>(this)->view();
  const auto& [first, second, third, fourth] = picture.planes;
  return {format, {first, second, third, fourth}, picture.strides};
}

ByteVector ComponentPicture::bytes() const {
  const std::uint8_t* const first = read_only().planes[0];
  return {first, first + 2 * samples.size()};
}

ByteVector component_ramp_frames(const Format& format, int count, bool payload_id, int first) {
  Encoder encoder(format);
  const std::size_t size = format.frame_bytes();
  ByteVector frames(size * count);
  for (int i = 0; i < count; ++i) {
    const int number = (first + i) * format.pictures_per_frame();
    const ComponentPicture picture = ComponentPicture::ramp(format, number);
    FrameContent content{.picture = picture.read_only(), .payload_id = payload_id, .edh = false};
    content.extras.key_coding = KeyCoding::unscaled;
    std::optional<ComponentPicture> second;
    if (format.pictures_per_frame() == 2)
      content.extras.second_picture = second.emplace(ComponentPicture::ramp(format, number + 1)).read_only();
    encoder.encode(content, Bytes(frames).subspan(i * size, size));
  }
  return frames;
}

WordVector words_of_link(ConstBytes frames, int link) {
  WordVector words(frames.size() / 4);
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t at = 4 * i + (link == 0 ? 2 : 0);
    words[i] = static_cast<Word>(frames[at] | frames[at + 1] << 8);
  }
  return words;
}

WordVector active_words(const Format& format, ConstBytes frame, int line, int link) {
  FrameLines lines(format);
  const ConstWords words = lines.read(frame, line).active(link);
  return {words.begin(), words.end()};
}

std::vector<std::string> payload_ids_in(const Format& format, ConstBytes frame) {
  FrameLines lines(format);
  const ConstLine line = lines.read(frame, 10);
  std::vector<std::string> ids(line.links);
  for (int link = 0; link < line.links; ++link)
    ids[link] = find_payload_id(line.hanc(link), 2).value_or(PayloadId{}).hex();
  return ids;
}

}  // namespace sdi::test
