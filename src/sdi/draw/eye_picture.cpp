#include "sdi/draw/eye_picture.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace sdi::electrical {
namespace {

constexpr int kPlotLeft = 70;
constexpr int kPlotTop = 20;
constexpr int kPlotWidth = EyeDiagram::kWidth;
constexpr int kPlotHeight = EyeDiagram::kHeight;
constexpr Rgb kLabelColour{190, 195, 200};
constexpr Rgb kGridColour{50, 56, 64};

std::string limits_text(const Measurement& m) {
  if (m.minimum && m.maximum) return fmt::format("{:.7g} to {:.7g} {}", *m.minimum, *m.maximum, m.unit);
  return m.maximum ? fmt::format("up to {:g} {}", *m.maximum, m.unit) : "";
}

void draw_readings(Canvas& canvas, std::span<const Measurement> measurements) {
  constexpr double kLeft = kPlotLeft + kPlotWidth + 24;
  const double right = canvas.width() - 16;
  double y = kPlotTop + 8;
  for (const Measurement& m : measurements) {
    const Verdict verdict = m.verdict();
    const Rgb colour = verdict == Verdict::pass   ? Rgb{90, 220, 120}
                       : verdict == Verdict::fail ? Rgb{255, 90, 80}
                                                  : kLabelColour;
    canvas.text({kLeft, y}, m.name, {240, 240, 240}, 14);
    const int decimals = m.unit == "UI" || m.unit == "Mb/s" ? 3 : 1;
    if (m.value)
      canvas.text({right, y},
                  fmt::format("{:.{}f} {}", std::abs(*m.value) < std::pow(0.1, decimals) / 2 ? 0 : *m.value,
                              decimals, m.unit),
                  colour, 14, Canvas::Align::right);
    canvas.text({kLeft, y + 17}, limits_text(m), {130, 136, 144}, 11);
    canvas.text({right, y + 17}, std::string(name_of(verdict)), colour, 11, Canvas::Align::right);
    y += 45;
  }
}

}  // namespace

void draw_eye(Canvas& canvas, const EyeDiagram& eye, std::span<const Measurement> measurements) {
  canvas.fill({12, 14, 18});
  for (int quarter = 0; quarter <= 8; ++quarter) {
    const double x = kPlotLeft + kPlotWidth * quarter / 8.0;
    canvas.line({x, kPlotTop}, {x, kPlotTop + kPlotHeight}, kGridColour);
    if (quarter % 2 == 0) {
      canvas.text({x, kPlotTop + kPlotHeight + 18}, fmt::format("{:g} UI", quarter / 4.0 - 0.5), kLabelColour,
                  12, Canvas::Align::centre);
    }
  }
  const double span = eye.span_volts();
  double step = std::pow(10, std::floor(std::log10(span / 2)));
  step *= span / step > 10 ? 2 : span / step > 5 ? 1 : 0.5;
  for (int line = 0; line < 12; ++line) {
    const double volts = (std::floor(eye.top_volts() / step) - line) * step + 0.0;
    const double y = kPlotTop + std::round(eye.row_of(volts));
    if (y > kPlotTop + kPlotHeight) break;
    canvas.line({kPlotLeft, y}, {kPlotLeft + kPlotWidth, y}, kGridColour);
    canvas.text({kPlotLeft - 8, y}, fmt::format("{:g} V", volts), kLabelColour, 12, Canvas::Align::right);
  }
  canvas.outline({kPlotLeft, kPlotTop, kPlotWidth, kPlotHeight}, kGridColour);

  const std::span hits = eye.hits();
  const double most = std::log(2.0 + std::ranges::max(hits));
  for (std::size_t i = 0; i < hits.size(); ++i) {
    if (hits[i] == 0) continue;
    const double heat = std::log(1.0 + hits[i]) / most;
    const auto level = [](double part) { return static_cast<std::uint8_t>(255 * part); };
    canvas.set(kPlotLeft + static_cast<int>(i % kPlotWidth), kPlotTop + static_cast<int>(i / kPlotWidth),
               {level(heat * heat), level(0.3 + 0.7 * heat), level(0.55 - 0.3 * heat)});
  }
  draw_readings(canvas, measurements);
}

}  // namespace sdi::electrical
