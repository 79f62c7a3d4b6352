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

std::string playing_pipeline(const Request& request, const ExaminedFile& capture, const StreamReport& report,
                             const Signal& signal) {
  const Format& format = signal.format;
  std::string properties = request.options.mode ? fmt::format(" mode={}", request.options.mode->name) : "";
  if (const PinSwaps& swaps = capture.pins().swaps; !swaps.pairs.empty())
    properties += " swap-pins=" + swaps.text();
  std::string pipeline = launch_source(request.file) + " ! ";
  // sdidescramble has no pins to swap.
  if (signal.is_scrambled && capture.format().name == "binary")
    pipeline += capture.pins().swaps.pairs.empty() ? "sdidescramble" : "sdidescramble ! sdiparse";
  else
    pipeline += capture.format().element;
  pipeline += properties;
  if (report.lines < static_cast<std::uint64_t>(format.mode.raster.total_lines) / 2)
    return pipeline + " ! sdiview ! imagefreeze ! videoconvert ! autovideosink";
  // One link of a pair is only part of a picture.
  if (format.link != Link::single) return pipeline + " ! sdiview ! videoconvert ! autovideosink";
  const char* const sd_decoder = format.links == 2 ? "bt799demux" : "bt656dec";
  return fmt::format("{} ! {} ! videoconvert ! autovideosink", pipeline,
                     format.mode.family == Family::bt1120 ? "bt1120dec" : sd_decoder);
}

/// With a pin of the timing references stuck, only the mended sample can be read, and every line is wrong.
void measure_despite_stuck_pin(ExaminedFile& capture, StreamAnalyzer& analyzer) {
  analyzer.push(capture.pins().mended);
  analyzer.drain();
  StreamReport& report = analyzer.report();
  if (!report.signal) return;
  Signal signal = *report.signal;
  signal.format.packing = capture.pins().packing.value_or(Packing::u16le);
  std::uint64_t bytes = 0;
  while (const std::size_t count = capture.next().size()) bytes += count;
  const std::uint64_t total_lines = signal.format.mode.raster.total_lines;
  const std::uint64_t lines = bytes * total_lines / signal.format.frame_bytes();
  report = {.signal = signal, .frames = (lines + total_lines - 1) / total_lines, .lines = lines};
}

}  // namespace

ExitStatus report_on(const Request& request) {
  std::optional<ExaminedFile> capture = examine(request.file, request);
  const bool has_stuck_pin = capture->pins().stuck.all() != 0;
  const bool is_mended = !capture->pins().mended.empty();
  StreamAnalyzer analyzer(is_mended ? request.options : capture->options());
  ViewKeeper view(request.frame);
  if (!request.png.empty()) analyzer.on_frame = [&](const AnalysedFrame& frame) { view.consider(frame); };
  if (is_mended) {
    measure_despite_stuck_pin(*capture, analyzer);
  } else {
    capture->feed(analyzer.receiver());
    analyzer.drain();
  }

  StreamReport& report = analyzer.report();
  report.wiring_faults = capture->pins().faults();
  if (!report.signal && report.wiring_faults.empty()) throw capture->no_signal();
  if (has_stuck_pin) {
    report.faults.clear();
    report.counts.clear();
    report.add_note("A stuck pin spoils every line, so no other fault is listed.");
  }
  const std::string pipeline =
      report.signal && !is_mended ? playing_pipeline(request, *capture, report, *report.signal) : "";
  capture->describe(report);
  if (report.signal && !report.payload_id && !is_mended) report.add_note("The signal has no payload ID.");
  capture.reset();  // Takes its progress line off the terminal.

  if (!request.png.empty()) view.save(request.png);
  if (request.is_json) {
    fmt::print("{}", to_json(report, pipeline));
  } else {
    fmt::print("{}{}", to_text(report), pipeline.empty() ? "" : "To view it: " + pipeline + "\n");
  }
  return report.fault_count() > 0 ? kFaults : kClean;
}

}  // namespace sdi::probe
