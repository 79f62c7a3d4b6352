// sdi-probe: says what a capture is and what is wrong with it.

#include <fmt/core.h>
#include <getopt.h>

#include <array>

#include "sdi/analysis/raw_words.h"
#include "sdi/kernels/isa.h"
#include "sdi/raster/listing.h"
#include "sdi/text/strings.h"
#include "tools/sdi-probe/commands.h"

namespace sdi::probe {
namespace {

constexpr const char* kHelp = R"(Usage: sdi-probe [OPTION...] FILE

Says what a capture of BT.656, BT.799 or BT.1120 is, lists its faults, and prints a pipeline that plays it.
FILE holds words or wire bits in any layout, numbers as text, the parallel bus as VCD, CSV or sigrok's .sr,
ST 2022-6 or ST 2110 in a pcap or pcapng, or an oscilloscope's CSV or WAV. "-" is standard input.

  --json             Print the report as JSON
  --png PICTURE      Also save a picture of the whole raster: the first frame with a fault, or else frame 0.
                     For an oscilloscope's file, of the eye or of a line
  --frame FRAME      Save this frame instead
  --dump FRAME:LINE  Print that line's words, annotated
  --diff OTHER       Print the first words in which FILE and OTHER differ, whatever their packings
  --mode MODE        Take the signal as this mode, such as 1080psf25, where its raster allows several
  --data-pins PINS   The bus in a capture of pins, most significant first, such as 'top/din[7:0]' or D9..D0
  --clock-pin PIN    Its clock, or none if each row or time step is one
  --valid-pin PIN    A pin that is high on the clocks that count
  -h, --help         Print this help
  --version          Print the version, and the instruction set in use

Frames count from 0, lines from 1, and words from 0 at EAV.
Exit status: 0 clean or the same, 1 faults or differences, 2 not recognised or misused.
)";

void take_dump_place(std::string_view text, Request& request) {
  const std::size_t colon = text.find(':');
  request.frame = whole_number<std::uint64_t>(text.substr(0, colon));
  request.dump_line =
      colon == std::string_view::npos ? 0 : whole_number<int>(text.substr(colon + 1)).value_or(0);
  if (!request.frame || request.dump_line < 1)
    throw Error("--dump takes FRAME:LINE, such as 0:21. Frames count from 0 and lines from 1.");
}

Mode mode_named(std::string name) {
  std::erase(name, '.');
  if (const std::optional<Mode> mode = find_mode(name)) return *mode;
  throw Error(fmt::format("--mode takes one of {}.", listing(standard_modes(), ", ", &Mode::name)));
}

WordListing list_words(const Request& request) {
  ExaminedFile file = examine(request.file, request);
  if (request.other_file.empty()) return list_line(file, request.frame.value_or(0), request.dump_line);
  ExaminedFile other = examine(request.other_file, request);
  return list_first_difference(file, other);
}

ExitStatus run_request(const Request& request) {
  const bool is_dump = request.dump_line > 0;
  const bool is_diff = !request.other_file.empty();
  const bool is_report = request.is_json || !request.png.empty();
  if ((is_dump && is_diff) || (is_report && (is_dump || is_diff)))
    throw Error("--dump and --diff go neither with each other nor with --json or --png.");
  if (request.frame && !is_dump && request.png.empty()) throw Error("--frame chooses the frame for --png.");
  if (request.file == "-" && request.other_file == "-")
    throw Error("Only one of the files can be standard input.");
  if (!is_dump && !is_diff) return report_on(request);
  const WordListing listing = list_words(request);
  fmt::print("{}", listing.text);
  return listing.is_clean ? kClean : kFaults;
}

ExitStatus run(std::span<char*> arguments) {
  constexpr auto kOptions = std::to_array<option>({{"json", no_argument, nullptr, 'j'},
                                                   {"png", required_argument, nullptr, 'p'},
                                                   {"frame", required_argument, nullptr, 'f'},
                                                   {"dump", required_argument, nullptr, 'd'},
                                                   {"diff", required_argument, nullptr, 'c'},
                                                   {"mode", required_argument, nullptr, 'm'},
                                                   {"data-pins", required_argument, nullptr, 'D'},
                                                   {"clock-pin", required_argument, nullptr, 'C'},
                                                   {"valid-pin", required_argument, nullptr, 'V'},
                                                   {"help", no_argument, nullptr, 'h'},
                                                   {"version", no_argument, nullptr, 'v'},
                                                   {}});
  const auto count = static_cast<int>(arguments.size());
  Request request;
  for (int code = 0; (code = getopt_long(count, arguments.data(), "h", kOptions.data(), nullptr)) != -1;) {
    switch (code) {
      case 'j':
        request.is_json = true;
        break;
      case 'p':
        request.png = optarg;
        break;
      case 'f':
        request.frame = whole_number<std::uint64_t>(optarg);
        if (!request.frame) throw Error("--frame takes a frame's number, from 0.");
        break;
      case 'd':
        take_dump_place(optarg, request);
        break;
      case 'c':
        request.other_file = optarg;
        break;
      case 'm':
        request.options.mode = mode_named(optarg);
        break;
      case 'D':
        request.pins.data = optarg;
        break;
      case 'C':
        request.pins.clock = optarg;
        break;
      case 'V':
        request.pins.valid = optarg;
        break;
      case 'h':
        fmt::print("{}", kHelp);
        return kClean;
      case 'v':
        fmt::print("sdi-probe {}\nInstruction set: {}\n", SDI_VERSION, name_of(active_isa()));
        return kClean;
      default:
        throw Error("See sdi-probe --help.");
    }
  }
  if (optind != count - 1) throw Error("Give one file, or - for standard input. See sdi-probe --help.");
  request.file = arguments[optind];
  return run_request(request);
}

}  // namespace
}  // namespace sdi::probe

int main(int argc, char** argv) {
  try {
    const int status = sdi::probe::run({argv, static_cast<std::size_t>(argc)});
    if (std::fflush(stdout) != 0) throw sdi::Error("Cannot write the output.");
    return status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "sdi-probe: %s\n", error.what());
    return sdi::probe::kTrouble;
  }
}
