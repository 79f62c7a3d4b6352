#pragma once

#include <optional>
#include <vector>

#include "sdi/kernels/components.h"
#include "sdi/picture/colour.h"
#include "sdi/picture/pixel_traits.h"

namespace sdi {

/// What the wire holds, for the samples of one picture.
struct WireLevels {
  int depth = kWordBits;
  Matrix matrix = Matrix::bt601;
  KeyCoding key_coding = KeyCoding::scaled;
  /// The picture is a key: its luma travels as component 3, and its chroma does not travel.
  bool is_key = false;
  /// The picture and its words together outgrow the caches.
  bool is_large = false;
  bool is_full_range_rgb = false;
};

/// What reading and writing the rows of a picture have in common.
class ComponentRows {
 protected:
  ComponentRows(const PictureFormat& format, const WireLevels& wire, bool is_to_wire);

  /// Room for a row of component `c`.
  Words scratch(std::size_t c) { return Words(room_).subspan(first_ + c * stride_, width_of(c)); }
  /// The same for all components, in the order of a pixel's bytes.
  Components scratch_in_pixel_order();
  Words multiplex() { return Words(room_).subspan(first_ + 4 * stride_, 2 * width_); }
  std::size_t width_of(std::size_t c) const;

  PixelTraits traits_;
  std::size_t width_;
  std::size_t components_;  ///< Those of the picture that travel.
  std::size_t key_component_;
  bool is_data_;
  std::array<std::optional<Scale>, 4> scales_;

 private:
  std::size_t stride_;
  std::vector<Word> room_;
  std::size_t first_;
};

/// Reads the rows of a picture as components at the wire's depth, range and matrix.
class ComponentReader : ComponentRows {
 public:
  ComponentReader(const ConstPicture& picture, const WireLevels& wire);

  /// Good until the next call. Components that the picture lacks are null.
  ConstComponents read(int row);

 private:
  ConstComponents load(int row);
  const Word* load_plane(const std::uint8_t* samples, std::size_t c);

  ConstPicture picture_;
  std::optional<ColourConverter> converter_;
};

/// Writes the wire's components to the rows of a picture.
class ComponentWriter : ComponentRows {
 public:
  ComponentWriter(const Picture& picture, const WireLevels& wire);
  ComponentWriter(const ComponentWriter&) = delete;
  ComponentWriter& operator=(const ComponentWriter&) = delete;
  ~ComponentWriter();

  /// Where all four components of `row` are best put before write(): in the picture itself, if they can be.
  Components places(int row);
  void write(ConstComponents components, int row);

 private:
  Word* place_in_picture(int row, std::size_t c) const;
  void store(const ConstComponents& components, int row);
  void store_packed(PixelLayout layout, const ConstComponents& components, std::size_t width,
                    std::uint8_t* to);
  void store_plane(ConstWords samples, std::uint8_t* to) const;

  Picture picture_;
  bool streams_;
  std::vector<Word> neutral_chroma_;
};

}  // namespace sdi
