// What a file is and what is wrong with it.

#include <fmt/core.h>

#include "sdi/draw/eye_picture.h"
#include "sdi/draw/raster_view.h"
#include "sdi/draw/scope.h"
#include "sdi/text/strings.h"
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

std::string launch_property(std::string_view name, const std::string& value) {
  // gst-launch-1.0 parses its arguments again. It keeps spaces, but other syntax needs its own quotes.
  std::string text;
  for (const char c : value) text += c == '\\' || c == '"' ? std::string{'\\', c} : std::string{c};
  if (text.find_first_of("\\'!;\t\n\r\f\v") != std::string::npos) text = '"' + text + '"';
  return value.empty() ? "" : fmt::format(" {}={}", name, shell_quoted(text));
}

std::string launch_source(const std::string& path) {
  return path == "-" ? "gst-launch-1.0 fdsrc" : "gst-launch-1.0 filesrc" + launch_property("location", path);
}

std::string reading_elements(const ExaminedFile& capture, const StreamReport& report,
                             const pins::PinOptions& chosen) {
  const PinDiagnosis& pins = capture.diagnosis().pins;
  std::string elements = capture.wave() ? "sdiwaveparse ! sdireceiver ! " : "";
  // sdidescramble has no pins to swap. A repair descrambles by itself.
  if (report.signal->is_scrambled && report.container.empty() && !pins.repair) {
    elements += pins.swaps.pairs.empty() ? "sdidescramble" : "sdidescramble ! sdiparse";
  } else {
    elements += capture.format().element;
  }
  if (capture.format().element == "sdipinsparse") {
    elements += launch_property("data-pins", chosen.data) + launch_property("clock-pin", chosen.clock) +
                launch_property("valid-pin", chosen.valid);
  }
  if (const std::optional<Mode>& mode = capture.options().mode)
    elements += fmt::format(" mode={}", mode->name);
  if (!pins.swaps.pairs.empty()) elements += " swap-pins=" + pins.swaps.text();
  return pins.repair ? elements + " repair=" + pins.repair->text() : elements;
}

std::string_view showing_elements(const StreamReport& report, const Format& format) {
  if (report.lines < static_cast<std::uint64_t>(format.raster().total_lines) / 2)
    return "sdiview ! imagefreeze";
  // One cable of several is only part of a picture.
  if (format.link != Link::single) return "sdiview";
  if (multiplex_of(format).sharing == Sharing::signals)
    return "sdilinksplit name=links links.src_a ! bt1120dec";
  if (format.mode.family == Family::bt656) return format.links == 2 ? "bt799demux" : "bt656dec";
  return is_uhd(format.mode) ? "bt2077dec" : "bt1120dec";
}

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
  std::string pipeline;
  if (const std::optional<Signal>& signal = report.signal) {
    pipeline = fmt::format("{} ! {} ! {} ! videoconvert ! autovideosink", launch_source(request.file),
                           reading_elements(*capture, report, request.pins),
                           showing_elements(report, signal->format));
    if (!report.has_picture) report.add_note("All these lines are vertical blanking, with no picture.");
    if (!report.payload_id && !report.are_faults_hidden) report.add_note("The signal has no payload ID.");
  }
  if (const std::optional<WaveReport>& wave = report.wave; wave && !report.signal) {
    const char* const shown = wave->is_serial ? "sdieye ! imagefreeze"
                                              : (wave->has_picture ? "j182dec" : "j182scope ! imagefreeze");
    if (!wave->measurements.empty())
      pipeline = fmt::format("{} ! sdiwaveparse ! {} ! videoconvert ! autovideosink",
                             launch_source(request.file), shown);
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
