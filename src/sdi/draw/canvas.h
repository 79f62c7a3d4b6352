#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

struct _cairo;  // NOLINT(bugprone-reserved-identifier): Cairo's own name, which spares its header.

namespace sdi {

struct Rgb {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
};

/// Draws on BGRx pixels that the caller owns. Whole coordinates are pixels, from the top left.
/// Anything outside the picture is clipped.
class Canvas {
 public:
  struct Point {
    double x = 0;
    double y = 0;
  };
  struct Box {
    double x = 0;
    double y = 0;
    double width = 0;
    double height = 0;
  };
  enum class Align { left, centre, right };

  /// `stride` is in bytes. Throws Error unless it is a multiple of four and the sides are below 32768.
  Canvas(std::uint8_t* pixels, int width, int height, std::ptrdiff_t stride);

  int width() const { return width_; }
  int height() const { return height_; }

  void fill(Rgb colour);
  void fill(const Box& box, Rgb colour, double opacity = 1);
  void outline(const Box& box, Rgb colour, double thickness = 1);
  void line(Point from, Point to, Rgb colour, double thickness = 1);
  void polyline(std::span<const Point> points, Rgb colour, double thickness = 1);
  /// One line of UTF-8, `size` pixels high. `at.y` is the middle of its capitals.
  void text(Point at, const std::string& text, Rgb colour, double size = 12, Align align = Align::left);
  double text_width(const std::string& text, double size = 12);

  /// The bytes B, G, R, x of each pixel of a row that exists. They may be changed between other calls.
  std::span<std::uint8_t> row(int y) { return {pixels_ + y * stride_, 4 * static_cast<std::size_t>(width_)}; }
  void set(int x, int y, Rgb colour) {
    if (x < 0 || x >= width_ || y < 0 || y >= height_) return;
    const std::span<std::uint8_t> pixel = row(y).subspan(4 * static_cast<std::size_t>(x));
    pixel[0] = colour.blue;
    pixel[1] = colour.green;
    pixel[2] = colour.red;
    pixel[3] = 0xFF;
  }

  /// Throws Error if the file cannot be written.
  void save_png(const std::string& path);

 private:
  struct Destroy {
    void operator()(_cairo* context) const;
  };

  std::uint8_t* pixels_;
  int width_;
  int height_;
  std::ptrdiff_t stride_;
  std::unique_ptr<_cairo, Destroy> context_;
};

}  // namespace sdi
