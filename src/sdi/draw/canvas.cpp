#include "sdi/draw/canvas.h"

#include <cairo.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "sdi/api.h"

namespace sdi {
namespace {

/// Brackets one drawing with mark_dirty and flush, since the pixels are also written without Cairo.
class CairoTurn {
 public:
  CairoTurn(cairo_t* context, Rgb colour, double opacity = 1) : surface_(cairo_get_target(context)) {
    cairo_surface_mark_dirty(surface_);
    cairo_new_path(context);
    cairo_set_source_rgba(context, colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0, opacity);
  }
  CairoTurn(const CairoTurn&) = delete;
  CairoTurn& operator=(const CairoTurn&) = delete;
  ~CairoTurn() { cairo_surface_flush(surface_); }

 private:
  cairo_surface_t* surface_;
};

/// Cairo's coordinates are fixed-point, and wrap when they are large.
double within_cairo_range(double coordinate) {
  constexpr double kReach = 1 << 16;
  return std::isnan(coordinate) ? -kReach : std::clamp(coordinate, -kReach, kReach);
}

/// Text that is not UTF-8 would stop a context for good, so it is tried on a scratch one.
bool cairo_can_show(cairo_t* context, const std::string& text) {
  cairo_t* const scratch = cairo_create(cairo_get_target(context));
  cairo_set_scaled_font(scratch, cairo_get_scaled_font(context));
  cairo_text_path(scratch, text.c_str());
  const bool is_valid = cairo_status(scratch) == CAIRO_STATUS_SUCCESS;
  cairo_destroy(scratch);
  return is_valid;
}

std::string showable_text(cairo_t* context, std::string text) {
  const auto is_beyond_ascii = [](char c) { return static_cast<unsigned char>(c) > 0x7F; };
  if (std::ranges::any_of(text, is_beyond_ascii) && !cairo_can_show(context, text)) {
    std::ranges::replace_if(text, is_beyond_ascii, '?');
  }
  return text;
}

}  // namespace

void Canvas::Destroy::operator()(cairo_t* context) const { cairo_destroy(context); }

Canvas::Canvas(std::uint8_t* pixels, int width, int height, std::ptrdiff_t stride)
    : pixels_(pixels), width_(width), height_(height), stride_(stride) {
  cairo_surface_t* const surface = cairo_image_surface_create_for_data(pixels, CAIRO_FORMAT_RGB24, width,
                                                                       height, static_cast<int>(stride));
  context_.reset(cairo_create(surface));
  cairo_surface_destroy(surface);
  if (const cairo_status_t status = cairo_status(context_.get()); status != CAIRO_STATUS_SUCCESS) {
    throw Error(
        fmt::format("Cannot draw a picture of {}x{}: {}.", width, height, cairo_status_to_string(status)));
  }
  cairo_select_font_face(context_.get(), "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_line_cap(context_.get(), CAIRO_LINE_CAP_SQUARE);
  cairo_set_line_join(context_.get(), CAIRO_LINE_JOIN_BEVEL);
}

void Canvas::fill(Rgb colour) { fill({0, 0, 1.0 * width_, 1.0 * height_}, colour); }

void Canvas::fill(const Box& box, Rgb colour, double opacity) {
  const CairoTurn turn(context_.get(), colour, opacity);
  cairo_rectangle(context_.get(), within_cairo_range(box.x), within_cairo_range(box.y),
                  within_cairo_range(box.width), within_cairo_range(box.height));
  cairo_fill(context_.get());
}

void Canvas::outline(const Box& box, Rgb colour, double thickness) {
  const double right = box.x + box.width - 1;
  const double bottom = box.y + box.height - 1;
  const std::array<Point, 5> corners{
      {{box.x, box.y}, {right, box.y}, {right, bottom}, {box.x, bottom}, {box.x, box.y}}};
  polyline(corners, colour, thickness);
}

void Canvas::line(Point from, Point to, Rgb colour, double thickness) {
  polyline(std::array{from, to}, colour, thickness);
}

void Canvas::polyline(std::span<const Point> points, Rgb colour, double thickness) {
  const CairoTurn turn(context_.get(), colour);
  for (const Point& point : points) {
    cairo_line_to(context_.get(), within_cairo_range(point.x) + 0.5, within_cairo_range(point.y) + 0.5);
  }
  cairo_set_line_width(context_.get(), thickness);
  cairo_stroke(context_.get());
}

void Canvas::text(Point at, const std::string& text, Rgb colour, double size, Align align) {
  constexpr double kHalfCapital = 0.36;
  const double left = at.x - text_width(text, size) * static_cast<int>(align) / 2;
  const std::string shown = showable_text(context_.get(), text);
  const CairoTurn turn(context_.get(), colour);
  cairo_move_to(context_.get(), within_cairo_range(std::round(left)),
                within_cairo_range(std::round(at.y + 0.5 + kHalfCapital * size)));
  cairo_show_text(context_.get(), shown.c_str());
}

double Canvas::text_width(const std::string& text, double size) {
  cairo_set_font_size(context_.get(), size);
  cairo_text_extents_t extents{};
  cairo_text_extents(context_.get(), showable_text(context_.get(), text).c_str(), &extents);
  return extents.x_advance;
}

void Canvas::save_png(const std::string& path) {
  cairo_surface_t* const surface = cairo_get_target(context_.get());
  cairo_surface_mark_dirty(surface);
  if (const cairo_status_t status = cairo_surface_write_to_png(surface, path.c_str());
      status != CAIRO_STATUS_SUCCESS) {
    throw Error(fmt::format("Could not write {}: {}.", path, cairo_status_to_string(status)));
  }
}

}  // namespace sdi
