// The gst-launch-1.0 command that shows a file.

#include <fmt/core.h>

#include "sdi/text/strings.h"
#include "tools/sdi-probe/commands.h"

namespace sdi::probe {
namespace {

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

std::string viewing_pipeline(const Request& request, const ExaminedFile& capture,
                             const StreamReport& report) {
  std::string elements;
  if (report.signal) {
    elements = fmt::format("{} ! {}", reading_elements(capture, report, request.pins),
                           showing_elements(report, report.signal->format));
  } else if (const std::optional<WaveReport>& wave = report.wave; wave && !wave->measurements.empty()) {
    elements = "sdiwaveparse ! ";
    elements += wave->is_serial ? "sdieye ! imagefreeze"
                                : (wave->has_picture ? "j182dec" : "j182scope ! imagefreeze");
  } else {
    return {};
  }
  return fmt::format("{} ! {} ! videoconvert ! autovideosink", launch_source(request.file), elements);
}

}  // namespace sdi::probe
