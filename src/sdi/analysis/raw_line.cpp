// One line's words as they are in the file.

#include <fmt/core.h>

#include <algorithm>

#include "sdi/analysis/line_dump.h"
#include "sdi/analysis/raw_history.h"
#include "sdi/analysis/raw_words.h"
#include "sdi/receiver/timing_scan.h"

namespace sdi {
namespace {

/// Where a line begins by the frame's faults, moved to the nearest EAV if one is close.
BitPosition line_start(const ReceivedFrame& frame, int number, const Window& window,
                       const WordSource& source) {
  const auto length = static_cast<std::int64_t>(frame.signal.format.line_words());
  std::int64_t words = (number - 1) * length;
  for (const Fault& fault : frame.faults) {
    if (fault.line >= number) continue;
    if (fault.kind == FaultKind::field_length) words += fault.amount * length;
    if (fault.kind == FaultKind::line_length || fault.kind == FaultKind::blanking_length ||
        fault.kind == FaultKind::source_switch) {
      words += fault.amount;
    }
  }
  const BitPosition reckoned = source.advance(frame.first_bit, words);
  const BitPosition reach = source.advance(reckoned, length / 3) - reckoned;
  std::vector<TimingMark> marks = scan_for_timing(window, source, reckoned - reach, reckoned + reach);
  std::erase_if(marks,
                [](const TimingMark& mark) { return !mark.code.is_eav || mark.shape.has_one_coded_lane; });
  const auto nearest = std::ranges::min_element(
      marks, {}, [&](const TimingMark& mark) { return std::abs(mark.position - reckoned); });
  return nearest != marks.end() ? nearest->position : reckoned;
}

std::string dump_of(const AnalysedFrame& frame, int number, const Window& window,
                    const ReceiverOptions& options) {
  const int total_lines = frame.format.raster().total_lines;
  if (number > total_lines) {
    throw Error(fmt::format("There is no line {}: {} has {} lines.", number, title_of(frame.format.mode),
                            total_lines));
  }
  const WordSource source = word_source_of(frame.received->signal, options);
  const BitPosition start = line_start(*frame.received, number, window, source);
  if (frame.analysis.is_absent(number) || start < window.begin() || start >= window.end())
    throw Error(fmt::format("Line {} of frame {} is not in the file.", number, frame.number));

  const BitPosition end = std::min(line_start(*frame.received, number + 1, window, source), window.end());
  std::vector<Word> words(std::clamp<std::int64_t>(
      source.words_between(start, end), 0, static_cast<std::int64_t>(frame.format.line_words()) * 3 / 2));
  if (!words.empty() && !source.has(window, start, std::ssize(words))) words.pop_back();
  source.read(window, start, words);
  return dump_line(frame, number, words);
}

}  // namespace

WordListing with_wiring_fault(const ExaminedFile& file, WordListing listing) {
  const PinDiagnosis& pins = file.diagnosis().pins;
  if (!pins.fault) return listing;
  return {
      fmt::format("{}In {}, {}.{}\n", listing.text, file.name(), pins.fault->text,
                  pins.repair || !pins.swaps.pairs.empty() ? " The words above are with that undone." : ""),
      false};
}

WordListing list_line(ExaminedFile& file, std::uint64_t frame_number, int line) {
  Analyzer analyzer(file.options());
  RawHistory history;
  std::string text;
  bool has_passed = false;
  bool has_fault = false;
  analyzer.on_frame([&](const AnalysedFrame& frame) {
    has_passed = frame.number >= frame_number;
    if (frame.number == frame_number) {
      text = dump_of(frame, line, history.window(), file.options());
      has_fault = std::ranges::count(frame.analysis.faults, line, &Fault::line) > 0;
    }
    history.forget_before(frame.received->first_bit + static_cast<BitPosition>(frame.received->bits / 2));
  });
  while (!has_passed) {
    const ConstBytes bytes = file.next_for(analyzer.receiver());
    if (bytes.empty()) break;
    history.add(bytes);
    analyzer.push(bytes);
  }
  if (!has_passed) analyzer.finish();
  const std::optional<ShortCapture>& short_capture = file.diagnosis().short_capture;
  if (analyzer.report().frames == 0 && !short_capture) throw file.no_signal();
  if (analyzer.report().frames == 0 && frame_number == 0) text = short_capture->dump(line);
  if (text.empty()) throw Error(fmt::format("The file has no frame {}.", frame_number));
  return with_wiring_fault(file, {text, !has_fault});
}

}  // namespace sdi
