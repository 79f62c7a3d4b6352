#include "sdi/draw/raster_view.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/picture/colour.h"
#include "sdi/raster/blanking.h"
#include "sdi/words/frame_lines.h"

namespace sdi {
namespace {

struct LegendEntry {
  const char* name;
  Rgb colour;
};

constexpr LegendEntry kEavKey{"EAV", {255, 255, 255}};
constexpr LegendEntry kSavKey{"SAV", {150, 200, 255}};
constexpr LegendEntry kHeaderKey{"line number, CRC", {130, 130, 150}};
constexpr LegendEntry kBlankingKey{"blanking", {34, 40, 62}};
constexpr LegendEntry kAbsentKey{"not in the input", {72, 72, 72}};
constexpr LegendEntry kFaultKey{"fault", {255, 32, 32}};
/// In the order of PacketKind::Group.
constexpr std::array<LegendEntry, 6> kPacketKeys{{{"payload ID", {255, 220, 0}},
                                                  {"audio", {40, 200, 100}},
                                                  {"EDH", {0, 220, 220}},
                                                  {"timecode", {255, 150, 40}},
                                                  {"captions", {230, 110, 255}},
                                                  {"other packets", {90, 120, 255}}}};

constexpr int kLeastViewWidth = 720;

/// Four links lie two by two, like the quarters of square division.
int view_columns(const Format& format) { return format.links == kSubImages ? 2 : 1; }
int rasters_height(const Format& format) {
  return format.raster().total_lines * format.links / view_columns(format);
}
int view_width(const Format& format) {
  return std::max((view_columns(format) * format.raster().total_samples + 1) & ~1, kLeastViewWidth);
}
/// The height of the legend's letters. They stay legible when the picture is scaled to fit a window.
int legend_unit(const Format& format) { return view_width(format) / 66; }

class RasterPainter {
 public:
  RasterPainter(const AnalysedFrame& frame, Canvas& canvas)
      : frame_(frame),
        format_(frame.format),
        canvas_(canvas),
        raster_(format_.raster()),
        layout_(format_),
        blanking_(format_),
        step_(static_cast<int>(layout_.words_per_sample)),
        unit_(legend_unit(format_)) {
    const Matrix3 matrix = ycbcr_to_rgb(format_.matrix());
    for (std::size_t row = 0; row < 3; ++row) {
      for (std::size_t column = 0; column < 3; ++column)
        weights_[row][column] =
            static_cast<int>(matrix[row][column] * 255 * 4096 / (column == 0 ? 876 : 896));
    }
  }

  void paint() {
    canvas_.fill({16, 16, 16});
    FrameLines(format_).for_each_line(frame_.bytes, [&](const ConstLine& line) {
      for (int link = 0; link < line.links; ++link) paint_line(line, link);
    });
    for (const FoundPacket& packet : frame_.analysis.packets) {
      // A lone packet one line high would vanish in a scaled picture.
      const PacketKind::Group group = packet.kind.group();
      const int grow = group == PacketKind::Group::audio ? 0 : unit_ / 12;
      canvas_.fill(box(left_of(packet.link) + packet.word / step_, top_of(packet.line, packet.link) - grow,
                       (packet.end - packet.word + step_ - 1) / step_, 1 + 2 * grow),
                   kPacketKeys.at(static_cast<std::size_t>(group)).colour);
    }
    for (const Fault& fault : frame_.analysis.faults) paint_fault(fault);
    paint_legend();
  }

 private:
  static Canvas::Box box(int x, int y, int width, int height) {
    return {1.0 * x, 1.0 * y, 1.0 * width, 1.0 * height};
  }
  int top_of(int line, int link) const { return link / columns_ * raster_.total_lines + line - 1; }
  int left_of(int link) const { return link % columns_ * raster_.total_samples; }

  /// Y, Cb and Cr, or G, B and R, taking one link's words for a picture of their own.
  std::array<int, 3> components_at(ConstWords words, std::size_t at) const {
    const auto word = [&](std::size_t i) { return words[std::min(i, words.size() - 1)] & kWordMask; };
    const std::size_t pair = at - (at + layout_.active) % (2 * layout_.words_per_sample);
    if (step_ == 2) return {word(at + 1), word(pair), word(pair + 2)};
    // BT.1120 Table 21.
    if (step_ == 3) {
      return is_rgb_ ? std::array{word(at), word(at + 1), word(at + 2)}
                     : std::array{word(at), word(pair + 2), word(pair + 5)};
    }
    // Level A's structures 2, 3 and 4. The top six bits of twelve are enough to look at.
    if (traits_.depth == kWordBits) return {word(at + 1), word(at + 2), word(at + 3)};
    const auto threes = [&](int shift) {
      return (word(at + 1) >> shift & 7) << 7 | (word(at) >> shift & 7) << 4;
    };
    const auto six = [&](std::size_t i) { return (word(i) & 0x3F) << 4; };
    return traits_.is_444 ? std::array{threes(3), threes(0), threes(6)}
                          : std::array{six(at + 1), six(pair), six(pair + 4)};
  }

  Rgb colour_at(ConstWords words, std::size_t at) const {
    const auto [luma, first, second] = components_at(words, at);
    const auto byte = [](int value) { return static_cast<std::uint8_t>(std::clamp(value, 0, 255)); };
    const auto level = [&](int code) { return byte((code - kBlankLuma) * 255 / 876); };
    if (is_rgb_) return {level(second), level(luma), level(first)};
    const auto mix = [&](const std::array<int, 3>& w) {
      return byte((w[0] * (luma - kBlankLuma) + w[1] * (first - kBlankChroma) +
                   w[2] * (second - kBlankChroma) + 2048) >>
                  12);
    };
    return {mix(weights_[0]), mix(weights_[1]), mix(weights_[2])};
  }

  void paint_line(const ConstLine& line, int link) {
    const ConstWords words = line.words(link);
    const ConstWords blank = blanking_.line(link);
    const bool is_absent = frame_.analysis.is_absent(line.number);
    const bool is_active = raster_.is_active(line.number);
    const int y = top_of(line.number, link);
    const int left = left_of(link);
    for (int x = 0; x < raster_.total_samples; ++x) {
      const auto at = static_cast<std::size_t>(x) * step_;
      Rgb colour = kBlankingKey.colour;
      if (is_absent) {
        colour = (x + y) / unit_ % 2 == 0 ? kAbsentKey.colour : Rgb{56, 56, 56};
      } else if (at < layout_.hanc) {
        colour = at < layout_.timing_words ? kEavKey.colour : kHeaderKey.colour;
      } else if (at >= layout_.sav && at < layout_.active) {
        colour = kSavKey.colour;
      } else if ((is_active && at >= layout_.active) ||
                 ((words[at + 1] ^ blank[at + 1]) & kTopEightPins) != 0) {
        colour = colour_at(words, at);
      }
      canvas_.set(left + x, y, colour);
    }
  }

  void paint_fault(const Fault& fault) {
    const int thickness = std::max(unit_ / 8, 1);
    const int y = top_of(fault.line, fault.link);
    const int left = left_of(fault.link);
    if (fault.line == 0) {
      canvas_.outline(box(left, top_of(1, fault.link), raster_.total_samples, raster_.total_lines),
                      kFaultKey.colour, 2 * thickness);
    } else if (fault.word < 0) {
      canvas_.fill(box(left, y - thickness / 2, raster_.total_samples, thickness), kFaultKey.colour);
      canvas_.fill(box(left, y - unit_ / 3, unit_, 2 * unit_ / 3 + 1), kFaultKey.colour);
    } else {
      const int x = left + fault.word / step_;
      canvas_.outline(box(x - unit_ / 2, y - unit_ / 2, unit_ | 1, unit_ | 1), kFaultKey.colour,
                      thickness + 1);
      canvas_.set(x, y, kFaultKey.colour);
    }
  }

  void paint_legend() {
    constexpr Rgb kInk{230, 230, 230};
    const int top = rasters_height(format_);
    canvas_.fill(box(0, top, canvas_.width(), canvas_.height() - top), {16, 16, 16});
    const Faults& faults = frame_.analysis.faults;
    std::string title = fmt::format("{}, frame {}: ", title_of(format_.mode), frame_.number);
    title += faults.empty() ? "no fault seen" : describe(faults.front());
    if (faults.size() > 1) title += fmt::format(", and {} more", faults.size() - 1);
    canvas_.text({1.0 * unit_, top + 1.2 * unit_}, title, kInk, unit_);

    const auto paint_row = [&](std::span<const LegendEntry> entries, double y) {
      double x = unit_;
      for (const LegendEntry& entry : entries) {
        canvas_.fill({x, y - unit_ / 2.0, 1.0 * unit_, 1.0 * unit_}, entry.colour);
        canvas_.text({x + 1.4 * unit_, y}, entry.name, kInk, unit_);
        x += 3 * unit_ + canvas_.text_width(entry.name, unit_);
      }
    };
    paint_row(std::array{kEavKey, kSavKey, kHeaderKey, kBlankingKey, kAbsentKey, kFaultKey},
              top + 3.0 * unit_);
    paint_row(kPacketKeys, top + 4.7 * unit_);
  }

  const AnalysedFrame& frame_;
  const Format& format_;
  Canvas& canvas_;
  Raster raster_;
  LineLayout layout_;
  Blanking blanking_;
  int step_;
  int unit_;
  int columns_ = view_columns(format_);
  MappingTraits traits_ = traits_of(format_.mapping);
  bool is_rgb_ = traits_.is_rgb;
  std::array<std::array<int, 3>, 3> weights_{};
};

}  // namespace

ViewSize raster_view_size(const Format& format) {
  return {view_width(format), (rasters_height(format) + 6 * legend_unit(format) + 1) & ~1};
}

void draw_raster_view(const AnalysedFrame& frame, Canvas& canvas) { RasterPainter(frame, canvas).paint(); }

}  // namespace sdi
