#include "sdi/analysis/pin_diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <tuple>

#include "sdi/analysis/stream_analyzer.h"
#include "sdi/receiver/search.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

constexpr Word kTimingPins = 0x3FC;
constexpr int kMostStuckPins = 2;
constexpr std::size_t kEndBytes = 128 << 10;  ///< Several of the longest lines.
constexpr std::size_t kMendedBytes = 8 << 20;
constexpr std::size_t kGroupBytes = 20;  ///< Whole groups of every packing.
constexpr int kSoundPercent = 99;        ///< Of timing references, in a signal with a little damage.
constexpr int kMendedPercent = 90;       ///< Of lines, once a swap is undone.
constexpr int kChanceGain = 2;           ///< Lines. A swap moves random errors to other pins.
constexpr int kFaultRatio = 4;           ///< By which a right guess cuts the faults.
constexpr int kLinesPastAField = 20;

ConstBytes last_of(ConstBytes sample, std::size_t most) {
  return sample.subspan((sample.size() - std::min(sample.size(), most)) / kGroupBytes * kGroupBytes);
}

/// Garbage may lie at either end.
std::vector<ConstBytes> ends_of(ConstBytes sample) {
  if (sample.size() <= kEndBytes) return {sample};
  return {sample.first(kEndBytes), last_of(sample, kEndBytes)};
}

std::optional<FoundLines> lines_in(ConstBytes block, const ReceiverOptions& options) {
  const Window window{block, 0, true};
  return window.begin() < window.end() ? Search(options, window.begin()).run(window) : std::nullopt;
}

/// What a receiver makes of the sample under one guess at the wiring.
struct WiringTrial {
  std::optional<Signal> signal;
  std::int64_t lines = 0;
  std::int64_t sound_lines = 0;  ///< Those whose timing references were right.
  bool has_holes = false;
  std::uint64_t faults = 0;
  double roughness = 0;  ///< Crossed pins put steps into a smooth picture.

  auto merit() const { return std::tuple(sound_lines, signal && !signal->format.mode.is_custom(), ~faults); }
};

double picture_roughness(const AnalysedFrame& frame) {
  FrameLines lines(frame.format);
  const Raster raster = frame.format.raster();
  double steps = 0;
  for (int number = 1; number <= raster.total_lines; number += 4) {
    const ConstWords words = lines.read(frame.bytes, number).active();
    for (std::size_t i = 4; i < words.size(); ++i) steps += std::abs(words[i] - words[i - 4]);
  }
  return steps;
}

WiringTrial try_wiring(ConstBytes sample, ReceiverOptions options) {
  WiringTrial trial;
  const bool is_guess = !options.rewiring.empty();
  options.keeps_blank_frames = true;
  StreamAnalyzer analyzer(std::move(options));
  analyzer.on_frame = [&](const AnalysedFrame& frame) {
    if (is_guess) trial.roughness += picture_roughness(frame);
  };
  try {
    analyzer.push(sample);
    analyzer.drain();
  } catch (const Error&) {
    return {};  // A wrong guess can make a raster that is past the limits.
  }
  StreamReport& report = analyzer.report();
  trial.signal = report.signal;
  trial.faults = report.fault_count();
  trial.has_holes = report.counts.contains(FaultKind::missing_lines);
  trial.lines = trial.sound_lines = static_cast<std::int64_t>(report.lines);
  for (const FaultKind kind : {FaultKind::timing_corrected, FaultKind::timing_bridged,
                               FaultKind::timing_flags, FaultKind::line_length}) {
    trial.sound_lines -= static_cast<std::int64_t>(report.counts[kind]);
  }
  return trial;
}

/// Whether every timing code of a standard raster came right, but for a little damage.
bool has_sound_timing(const WiringTrial& trial) {
  if (!trial.signal || trial.signal->format.mode.is_custom() || trial.has_holes) return false;
  // Two links have two fields, and a sample may be too short for both.
  const Format& format = trial.signal->format;
  return trial.lines >= format.raster().total_lines / format.links + kLinesPastAField * (format.links - 1) &&
         100 * trial.sound_lines >= kSoundPercent * trial.lines;
}

bool changes_timing_codes(const PinSwaps& swaps, const Raster& raster) {
  const auto changes = [&](TimingCode code) { return swaps.apply(encode_xyz(code)) != encode_xyz(code); };
  for (int line = 1; line <= raster.total_lines; ++line) {
    if (changes({flags_of(raster, line), false}) || changes({flags_of(raster, line), true})) return true;
  }
  return false;
}

std::vector<PinSwaps> likely_swaps() {
  std::vector<PinSwaps> swaps{PinSwaps::reversal(kWordBits), PinSwaps::reversal(8)};
  for (int a = 0; a < kWordBits; ++a) {
    for (int b = a + 1; b < kWordBits; ++b) swaps.push_back({{{a, b}}});
  }
  return swaps;
}

/// A guess stands on either ground, if all of that ground's conditions hold.
bool explains_damage(const WiringTrial& trial, const WiringTrial& plain) {
  if (!trial.signal) return false;
  const std::int64_t gain = trial.sound_lines - std::max<std::int64_t>(plain.sound_lines, 0);
  const bool is_same_signal = plain.signal &&
                              plain.signal->format.raster() == trial.signal->format.raster() &&
                              plain.lines + gain / 2 >= trial.lines;
  const std::array gains_lines{gain > kChanceGain, gain >= trial.lines - trial.sound_lines,
                               100 * trial.sound_lines >= kMendedPercent * trial.lines,
                               !is_same_signal || trial.faults < plain.faults};
  const std::array loses_faults{trial.sound_lines >= plain.sound_lines, plain.faults > 1,
                                kFaultRatio * trial.faults < plain.faults};
  return std::ranges::min(gains_lines) || std::ranges::min(loses_faults);
}

/// A guess that breaks right timing references is wrong, even if a receiver makes more lines of the rest.
bool spoils_timing(ConstBytes sample, const WordSource& rewired) {
  const Window window{sample, 0, true};
  const auto count_with = [&](const WordSource& source) {
    constexpr BitPosition kStep = BitPosition{8} << 20;
    std::size_t count = 0;
    for (BitPosition from = window.begin(); from < window.end(); from += kStep)
      count += scan_for_timing(window, source, from, std::min(from + kStep, window.end())).size();
    return count;
  };
  return 100 * count_with(rewired) < kSoundPercent * count_with({rewired.packing, rewired.is_scrambled});
}

void find_swaps(ConstBytes sample, const WiringTrial& plain, PinDiagnosis& diagnosis) {
  std::vector<std::pair<PinSwaps, WiringTrial>> better;
  for (const PinSwaps& swaps : likely_swaps()) {
    if (plain.signal && has_sound_timing(plain) && changes_timing_codes(swaps, plain.signal->format.raster()))
      continue;
    ReceiverOptions options{.rewiring = swaps.undoing_table()};
    std::optional<FoundLines> found;
    for (const ConstBytes block : ends_of(sample)) found = found ? found : lines_in(block, options);
    if (!found) continue;
    const WordSource& source = found->framing.source;
    if (source.packing == Packing::u8 && swaps.pairs.front().first < 2) continue;
    options.input = source.is_scrambled ? InputKind::wire_bits : InputKind::words;
    options.packing = source.packing;
    const WiringTrial trial = try_wiring(sample, options);
    if (explains_damage(trial, plain) && !spoils_timing(sample, source)) better.emplace_back(swaps, trial);
  }
  if (better.empty()) return;
  std::ranges::stable_sort(better, std::greater{}, [](const auto& guess) {
    return std::tuple(guess.second.merit(), -guess.second.roughness);
  });
  const auto& [swaps, best] = better.front();
  diagnosis.swaps = swaps;
  diagnosis.packing = best.signal.value_or(Signal{}).format.packing;
  for (const auto& [other, trial] : better) {
    if (other != swaps && trial.merit() == best.merit()) diagnosis.other_swaps.push_back(other);
  }
}

std::vector<Word> words_from(ConstBytes bytes, Packing packing, BitPosition first) {
  return WordSource{packing}.read_rest({bytes, -Window::kHistoryBytes, true},
                                       first - 8 * Window::kHistoryBytes);
}

/// Timing references move every pin both ways, so one that keeps still through several lines is stuck.
StuckPins still_pins(ConstWords words) {
  StuckPins still{kWordMask, kWordMask};
  for (const Word word : words) still = {Word(still.low & ~word), Word(still.high & word)};
  return still;
}

/// The words as u16le, with each timing reference that the other pins show written anew.
std::vector<std::uint8_t> mended_bytes(std::vector<Word> words, Word stuck) {
  const auto is_like = [sound = kTimingPins & ~stuck](Word a, Word b) { return ((a ^ b) & sound) == 0; };
  std::array<Word, kLongestTimingWords> proper{};
  // Without its top pin, a picture can look like a SAV. A true one is the first after an EAV.
  bool is_sav_due = false;
  for (std::size_t at = 0; at < words.size(); ++at) {
    for (std::size_t streams = kMaxStreams; streams > 0 && is_like(words[at], kWordMask); --streams) {
      if (at + 4 * streams > words.size()) continue;
      const Words found = Words(words).subspan(at, 4 * streams);
      write_timing(Words(proper).first(found.size()), {});
      if (!std::equal(found.begin(), found.begin() + 3 * streams, proper.begin(), is_like)) continue;
      for (unsigned fvh = 0; fvh < 8; ++fvh) {
        const TimingCode code{{(fvh & 4U) != 0, (fvh & 2U) != 0}, (fvh & 1U) != 0};
        const auto is_code = [&](Word word) { return is_like(word, encode_xyz(code)); };
        if (!std::ranges::all_of(found.last(streams), is_code) || (!code.is_eav && !is_sav_due)) continue;
        write_timing(found, code);
        is_sav_due = code.is_eav;
        break;
      }
      at += found.size() - 1;
      break;
    }
  }
  std::vector<std::uint8_t> bytes(packed_size(Packing::u16le, words.size()));
  write_words(words, Packing::u16le, 0, bytes);
  return bytes;
}

bool find_stuck_timing_pins(ConstBytes sample, PinDiagnosis& diagnosis) {
  for (const ConstBytes block : ends_of(sample)) {
    for (const Packing packing : kBinaryPackings) {
      for (const int phase : WordSource{packing}.phases()) {
        const std::vector<Word> words = words_from(block, packing, phase);
        StuckPins stuck = still_pins(words);
        if ((stuck.all() & 3) == 3) stuck = {Word(stuck.low & kTimingPins), Word(stuck.high & kTimingPins)};
        const int count = std::popcount(static_cast<Word>(stuck.all() & kTimingPins));
        const ReceiverOptions as_mended{.input = InputKind::words, .packing = Packing::u16le};
        if (count < 1 || count > kMostStuckPins || !lines_in(mended_bytes(words, stuck.all()), as_mended))
          continue;
        const ConstBytes rest = block.data() == sample.data() ? sample : last_of(sample, kMendedBytes);
        const ConstBytes part = rest.first(std::min(kMendedBytes, rest.size()));
        diagnosis.stuck = stuck;
        diagnosis.packing = packing;
        diagnosis.mended = mended_bytes(words_from(part, packing, phase), stuck.all());
        return true;
      }
    }
  }
  return false;
}

/// An 8-bit source may leave both low pins still. One alone is a fault.
void find_stuck_low_pin(ConstBytes sample, const Signal& signal, PinDiagnosis& diagnosis) {
  const Packing packing = signal.format.packing;
  const ConstBytes block = ends_of(sample).back();
  const std::optional<FoundLines> found = lines_in(block, {.input = InputKind::words, .packing = packing});
  if (signal.is_scrambled || !found) return;
  const StuckPins stuck = still_pins(words_from(block, packing, found->first_line));
  if (stuck.all() != 1 && stuck.all() != 2) return;
  diagnosis.stuck = stuck;
  diagnosis.packing = packing;
}

std::string swap_sentence(const PinSwaps& swaps, bool is_eight_bit) {
  if (swaps.is_reversal()) {
    return fmt::format("the bus is reversed: pins D{} to D9 are in the opposite order",
                       swaps.pairs.front().first);
  }
  const auto [a, b] = swaps.pairs.front();
  return fmt::format("pins D{} and D{} are swapped{}", a, b,
                     is_eight_bit ? fmt::format(" (bits {} and {} of each byte)", a - 2, b - 2) : "");
}

}  // namespace

PinDiagnosis diagnose_pins(ConstBytes sample) {
  PinDiagnosis diagnosis;
  const WiringTrial plain = try_wiring(sample, {});
  diagnosis.has_signal = plain.signal.has_value();
  if (plain.signal) find_stuck_low_pin(sample, *plain.signal, diagnosis);
  if (diagnosis.packing || find_stuck_timing_pins(sample, diagnosis)) return diagnosis;

  // Lines that a swap hides at either end of the sample look like a cut, which is no fault.
  if (plain.faults > 0 || !has_sound_timing(plain)) find_swaps(sample, plain, diagnosis);
  return diagnosis;
}

std::vector<WiringFault> PinDiagnosis::faults() const {
  const bool is_eight_bit = packing == Packing::u8;
  std::vector<WiringFault> found;
  for (int pin = 0; pin < kWordBits; ++pin) {
    if ((stuck.all() >> pin & 1) == 0) continue;
    found.push_back({"stuck-pin",
                     fmt::format("pin D{} is stuck {}{}", pin, (stuck.low >> pin & 1) != 0 ? "low" : "high",
                                 is_eight_bit ? fmt::format(" (bit {} of each byte)", pin - 2) : ""),
                     {pin}});
  }
  if (swaps.pairs.empty()) return found;
  WiringFault fault{swaps.is_reversal() ? "reversed-pins" : "swapped-pins",
                    swap_sentence(swaps, is_eight_bit)};
  for (const auto& [a, b] : swaps.pairs) fault.pins.insert(fault.pins.end(), {a, b});
  std::ranges::sort(fault.pins);
  for (const PinSwaps& other : other_swaps) fault.text += ", or else " + swap_sentence(other, is_eight_bit);
  found.push_back(fault);
  return found;
}

}  // namespace sdi
