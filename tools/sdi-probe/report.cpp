// What a file is and what is wrong with it.

#include <fmt/core.h>

#include "sdi/draw/raster_view.h"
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
    canvas_.reset();
    pixels_.resize(std::size_t{4} * width * height);
    draw_raster_view(frame, canvas_.emplace(pixels_.data(), width, height, std::ptrdiff_t{4} * width));
    shows_faults_ = has_faults;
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

std::string launch_source(const std::string& path) {
  if (path == "-") return "gst-launch-1.0 fdsrc";
  // gst-launch-1.0 parses its arguments again. It keeps spaces, but other syntax needs its own quotes.
  std::string location;
  for (const char c : path) location += c == '\\' || c == '"' ? std::string{'\\', c} : std::string{c};
  if (location.find_first_of("\\'!;\t\n\r\f\v") != std::string::npos) location = '"' + location + '"';
  return "gst-launch-1.0 filesrc location=" + shell_quoted(location);
}

std::string reading_elements(const ExaminedFile& capture, const Signal& signal) {
  const PinDiagnosis& pins = capture.diagnosis().pins;
  std::string elements(capture.format().element);
  // sdidescramble has no pins to swap. A repair descrambles by itself.
  if (signal.is_scrambled && capture.format().name == "binary" && !pins.repair)
    elements = pins.swaps.pairs.empty() ? "sdidescramble" : "sdidescramble ! sdiparse";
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
  std::optional<ExaminedFile> capture = examine(request.file, request);
  Analyzer analyzer(capture->options());
  ViewKeeper view(request.frame);
  if (!request.png.empty()) analyzer.on_frame([&](const AnalysedFrame& frame) { view.consider(frame); });
  capture->feed(analyzer.receiver());
  analyzer.finish();

  StreamReport& report = analyzer.report();
  capture->describe(report);
  if (!report.signal && !report.short_capture && report.wiring_faults.empty()) throw capture->no_signal();
  std::string pipeline;
  if (const std::optional<Signal>& signal = report.signal) {
    pipeline = fmt::format("{} ! {} ! {} ! videoconvert ! autovideosink", launch_source(request.file),
                           reading_elements(*capture, *signal), showing_elements(report, signal->format));
    if (!report.has_picture) report.add_note("All these lines are vertical blanking, with no picture.");
    if (!report.payload_id && !report.are_faults_hidden) report.add_note("The signal has no payload ID.");
  }
  capture.reset();  // Takes its progress line off the terminal.

  if (!request.png.empty()) view.save(request.png);
  if (request.is_json) {
    fmt::print("{}", to_json(report, pipeline));
  } else {
    fmt::print("{}{}", to_text(report), pipeline.empty() ? "" : "To view it: " + pipeline + "\n");
  }
  if (report.fault_count() > 0) return kFaults;
  return report.signal || !report.modes_that_fit().empty() ? kClean : kTrouble;
}

}  // namespace sdi::probe
