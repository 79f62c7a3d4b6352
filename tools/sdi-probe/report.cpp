// What a file is and what is wrong with it.

#include <fmt/core.h>

#include "sdi/draw/eye_picture.h"
#include "sdi/draw/raster_view.h"
#include "sdi/draw/scope.h"
#include "tools/sdi-probe/commands.h"

namespace sdi::probe {
namespace {

/// Keeps the view of the frame asked for, or else of the first with a fault, or else of the first.
class ViewKeeper {
 public:
  explicit ViewKeeper(std::optional<std::uint64_t> wanted) : wanted_(wanted) {}

  void consider(const AnalysedFrame& frame) {
    const bool has_faults = !frame.analysis.faults.empty();
    if (wanted_ ? frame.number != *wanted_ : canvas_ && (shows_faults_ || !has_faults)) return;
    const auto [width, height] = raster_view_size(frame.format);
    draw_raster_view(frame, new_canvas(width, height));
    shows_faults_ = has_faults;
  }

  Canvas& new_canvas(int width, int height) {
    canvas_.reset();
    pixels_.resize(std::size_t{4} * width * height);
    return canvas_.emplace(pixels_.data(), width, height, std::ptrdiff_t{4} * width);
  }

  void save(const std::string& path) {
    if (!canvas_) throw Error(fmt::format("The file has no frame {}.", wanted_.value_or(0)));
    canvas_->save_png(path);
  }

 private:
  std::optional<std::uint64_t> wanted_;
  std::vector<std::uint8_t> pixels_;
  std::optional<Canvas> canvas_;
  bool shows_faults_ = false;
};

}  // namespace

ExitStatus report_on(const Request& request) {
  ViewKeeper view(request.frame);
  j182::Scope scope([&](const j182::Sweep& sweep) { sweep.draw(view.new_canvas(960, 360)); });
  std::optional<ExaminedFile> capture =
      examine(request.file, request, request.png.empty() ? nullptr : &scope);
  scope.finish();
  Analyzer analyzer(capture->options());
  if (!request.png.empty()) analyzer.on_frame([&](const AnalysedFrame& frame) { view.consider(frame); });
  capture->feed(analyzer.receiver());
  analyzer.finish();

  StreamReport& report = analyzer.report();
  capture->describe(report);
  if (!report.signal && !report.short_capture && report.wiring_faults.empty() && !report.wave &&
      report.flows.empty())
    throw capture->no_signal();
  const std::string pipeline = viewing_pipeline(request, *capture, report);
  if (report.signal) {
    if (!report.has_picture) report.add_note("All these lines are vertical blanking, with no picture.");
    if (!report.payload_id && !report.are_faults_hidden) report.add_note("The signal has no payload ID.");
  }
  if (report.wave && report.wave->eye && !request.png.empty() && !request.frame) {
    using namespace electrical;
    draw_eye(view.new_canvas(kEyePictureWidth, kEyePictureHeight), *report.wave->eye,
             report.wave->measurements);
  }
  capture.reset();  // Takes its progress line off the terminal.

  if (!request.png.empty()) view.save(request.png);
  if (request.is_json) {
    fmt::print("{}", to_json(report, pipeline));
  } else {
    fmt::print("{}{}", to_text(report), pipeline.empty() ? "" : "To view it: " + pipeline + "\n");
  }
  if (report.failure_count() > 0) return kFaults;
  return report.signal || report.wave || !report.flows.empty() || !report.modes_that_fit().empty() ? kClean
                                                                                                   : kTrouble;
}

}  // namespace sdi::probe
