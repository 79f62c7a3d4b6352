#include "sdi/analysis/short_capture.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/analysis/bus_sample.h"
#include "sdi/analysis/line_dump.h"
#include "sdi/raster/line.h"
#include "sdi/receiver/timing_scan.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

using Reference = ShortCapture::Reference;

/// Three whole lines, which a receiver needs, may lie in just under five.
constexpr std::size_t kLongestShortCapture = 5 * kMaxLineWords;
constexpr std::size_t kMostReferences = 40;

std::vector<TimingMark> marks_among(ConstWords words) {
  std::vector<std::uint8_t> bytes(Window::kHistoryBytes + packed_size(Packing::u16le, words.size()));
  write_words(words, Packing::u16le, 0, Bytes(bytes).subspan(Window::kHistoryBytes));
  const Window window{bytes, -Window::kHistoryBytes, true};
  std::vector<TimingMark> marks = scan_for_timing(window, {}, window.begin(), window.end());
  std::erase_if(marks, [](const TimingMark& mark) { return mark.position % 16 != 0; });
  return marks;
}

/// The number on the capture's last stream, which every link and lane has alike.
int line_number_after(ConstWords words, std::size_t eav, std::size_t streams) {
  const std::size_t first = eav + 5 * streams - 1;
  return streams % 2 == 0 && first + streams < words.size()
             ? decode_line_number(words[first], words[first + streams])
             : 0;
}

bool fits_format(const ShortCapture& capture, const Format& format) {
  const Raster raster = format.raster();
  const std::size_t timing = std::size_t{4} * capture.streams;
  const std::size_t active = LineLayout(format).active_words() * format.links + timing;
  const std::size_t blanking = format.line_words() - active;
  const std::vector<Reference>& references = capture.references;
  const auto gap_after = [&](const Reference& reference) {
    return reference.code.is_eav ? blanking : active;
  };
  // The references before and after these must lie outside the capture, or be cut by its ends.
  if (references.front().word >= format.line_words() - gap_after(references.front()) + capture.streams ||
      references.back().word + gap_after(references.back()) + timing <= capture.words.size()) {
    return false;
  }
  for (std::size_t i = 1; i < references.size(); ++i) {
    if (references[i].word != references[i - 1].word + gap_after(references[i - 1])) return false;
  }
  for (int first = 1; first <= raster.total_lines; ++first) {
    int line = first;
    const auto fits_line = [&](const Reference& reference) {
      if (reference.code.is_eav) line = line % raster.total_lines + 1;
      return flags_fit(raster, line, reference.code.flags) && (reference.line == 0 || reference.line == line);
    };
    if (std::ranges::all_of(references, fits_line)) return true;
  }
  return false;
}

std::vector<Mode> modes_that_fit(const ShortCapture& capture) {
  std::vector<Mode> modes;
  const auto add_if = [&](auto is_wired) {
    for (const Format& format : standard_formats()) {
      if (format.link == Link::single && is_wired(format) && std::ranges::count(modes, format.mode) == 0 &&
          fits_format(capture, format)) {
        modes.push_back(format.mode);
      }
    }
  };
  add_if([&](const Format& format) { return format.links * format.lanes == capture.streams; });
  // Chips send SD on two lanes, and HD on one.
  if (modes.empty() && capture.references.size() > 1 && capture.streams <= 2)
    add_if([](const Format& format) { return format.links == 1 && format.lanes <= 2; });
  return modes;
}

/// Whether the references may be a signal's, and not chance among other data.
bool fills_capture(const ShortCapture& capture) {
  const std::size_t longest_gap = std::size_t{kMaxCustomSamples} * std::max(capture.streams, 2);
  const std::vector<Reference>& references = capture.references;
  return !references.empty() && references.size() <= kMostReferences &&
         references.front().word < longest_gap && capture.words.size() - references.back().word < longest_gap;
}

std::string reference_title(const Reference& reference) {
  return fmt::format("{}: {}{}", reference.code.is_eav ? "EAV" : "SAV", text_of(reference.code),
                     reference.line > 0 ? fmt::format(", line {}", reference.line) : "");
}

std::string listing_of(const ShortCapture& capture) {
  const std::vector<Reference>& references = capture.references;
  std::string text;
  for (std::size_t i = 0; i < references.size(); ++i) {
    const Reference& reference = references[i];
    const Word xyz = encode_xyz(reference.code);
    text += fmt::format("word {}: {} ({})", reference.word, reference_title(reference),
                        bus_values({&xyz, 1}, capture.reading.is_eight_bit()));
    if (i > 0) {
      const Reference& before = references[i - 1];
      text += fmt::format(", {} words after the {}", reference.word - before.word,
                          before.code.is_eav ? "EAV" : "SAV");
    }
    if (i > 1 && capture.is_orderly())
      text += fmt::format(", which makes a line of {}", reference.word - references[i - 2].word);
    text += '\n';
  }
  return text;
}

}  // namespace

std::optional<ShortCapture> ShortCapture::read(ConstBytes bytes, const ReceiverOptions& known) {
  if (bytes.size() > packed_size(Packing::u16le, kLongestShortCapture)) return std::nullopt;
  ShortCapture capture;
  std::int64_t most_points = 0;
  for (const BusReading& reading : bus_readings(bytes, known)) {
    BusSample sample(bytes, reading);
    const std::int64_t points = sample.score({}).points;
    if (points > most_points) capture = {reading, std::move(sample.words)};
    most_points = std::max(most_points, points);
  }
  if (most_points == 0) return std::nullopt;
  const std::vector<TimingMark> marks = marks_among(capture.words);
  for (const TimingMark& mark : marks) capture.streams = std::max(capture.streams, mark.shape.streams);
  for (const TimingMark& mark : marks) {
    const auto word = static_cast<std::size_t>(mark.position / 16);
    capture.references.push_back(
        {word, mark.code, mark.code.is_eav ? line_number_after(capture.words, word, capture.streams) : 0});
  }
  if (!fills_capture(capture)) return std::nullopt;
  if (capture.is_orderly()) capture.modes = modes_that_fit(capture);
  capture.listing = listing_of(capture);
  return capture;
}

bool ShortCapture::is_orderly() const {
  const auto gap = [&](std::size_t i) { return references[i].word - references[i - 1].word; };
  for (std::size_t i = 1; i < references.size(); ++i) {
    if (references[i].code.is_eav == references[i - 1].code.is_eav || (i > 2 && gap(i) != gap(i - 2)))
      return false;
  }
  return true;
}

std::string ShortCapture::miss_of(const Mode& mode) const {
  const int links = std::max(streams / 2, 1);
  const Raster raster = Format::of(mode).raster();
  const int active = 2 * links * raster.active_samples + 4 * streams;
  return fmt::format(
      "the timing references do not fit {}, which has {} words from EAV to SAV, {} from SAV to EAV, and {} "
      "lines",
      title_of(mode), 2 * links * raster.total_samples - active, active, raster.total_lines);
}

std::string ShortCapture::dump(int line) const {
  std::vector<Reference> eavs;
  std::ranges::copy_if(references, std::back_inserter(eavs),
                       [](const Reference& r) { return r.code.is_eav; });
  const std::size_t count = std::max<std::size_t>(eavs.size(), 1);
  const auto numbered = std::ranges::find(eavs, line, &Reference::line);
  const std::size_t index = numbered != eavs.end() ? numbered - eavs.begin() : line - 1;
  if (index >= count) {
    throw Error(fmt::format("The capture has no line {}. It is too short for a frame, so give 0:1{}.", line,
                            count > 1 ? fmt::format(" to 0:{}", count) : ""));
  }
  const std::size_t first = index == 0 ? 0 : eavs[index].word;
  const std::size_t end = index + 1 < count ? eavs[index + 1].word : words.size();
  WordRows rows(words, first, streams, reading.is_eight_bit());
  const auto name_of_space = [](bool is_active, LineFlags flags) {
    return !is_active ? "blanking" : (flags.blanking ? "vertical blanking" : "picture");
  };
  std::string space = name_of_space(references.front().code.is_eav, references.front().code.flags);
  for (const Reference& reference : references) {
    if (reference.word < first || reference.word >= end) continue;
    rows.add(reference.word, reference.word == references.front().word && reference.code.is_eav
                                 ? "the end of the line before"
                                 : space);
    rows.add(reference.word + std::size_t{4} * streams, reference_title(reference));
    space = name_of_space(!reference.code.is_eav, reference.code.flags);
  }
  rows.add(end, space);
  return fmt::format("Line {} of the capture's {}: words {} to {}\n{}", index + 1, count, first, end - 1,
                     rows.text());
}

}  // namespace sdi
