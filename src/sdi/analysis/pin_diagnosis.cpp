// Each explanation is a repair. It earns points on the words around the timing references, and the best go
// on to a trial, in which the whole sample is repaired and analysed.

#include "sdi/analysis/pin_diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <tuple>

#include "sdi/analysis/bus_explanations.h"
#include "sdi/analysis/bus_symptoms.h"
#include "sdi/raster/listing.h"
#include "sdi/words/frame_lines.h"

namespace sdi {
namespace {

constexpr std::size_t kEndBytes = 12 * kMaxLineWords;  ///< Several of the longest lines.
constexpr std::int64_t kEnoughLines = 2500;
constexpr std::size_t kMostReadings = 3;
constexpr std::size_t kTellingSightings = 16;  ///< For the choice of a reading.
constexpr std::size_t kMostTrials = 48;
constexpr int kFinalistPercent = 98;   ///< Of the best points. Damage moves them a little.
constexpr int kMendedPercent = 90;     ///< Of lines, once a fault is undone.
constexpr int kChanceGain = 2;         ///< Lines that a wrong swap may mend by moving random errors.
constexpr int kFaultRatio = 4;         ///< By which a right guess cuts the faults.
constexpr int kGainPercent = 6;        ///< Of points, which one flaw in half the timing references costs.
constexpr int kBlindGainPercent = 25;  ///< The same where no receiver can confirm it.

/// What a receiver makes of the sample under one guess.
struct WiringTrial {
  std::optional<Signal> signal;
  std::size_t bytes = 0;  ///< Those that were read.
  std::int64_t lines = 0;
  std::int64_t sound_lines = 0;  ///< Those whose timing references were right.
  std::uint64_t faults = 0;
  double roughness = 0;  ///< Crossed pins put steps into a smooth picture.

  bool is_standard() const { return signal && !signal->format.mode.is_custom(); }
  bool is_sound() const { return signal && 100 * sound_lines >= kMendedPercent * lines; }
};

double picture_roughness(const AnalysedFrame& frame) {
  FrameLines lines(frame.format);
  const Raster raster = frame.format.raster();
  double steps = 0;
  for (int number = 1; number <= raster.total_lines; number += 16) {
    const ConstWords words = lines.read(frame.bytes, number).active();
    for (std::size_t i = 4; i < words.size(); ++i) steps += std::abs(words[i] - words[i - 4]);
  }
  return steps;
}

/// Without a `repair`, it stops after enough lines.
WiringTrial try_wiring(ConstBytes sample, ReceiverOptions options,
                       const std::optional<BusRepair>& repair = {}) {
  constexpr std::size_t kPieceBytes = 256 << 10;
  WiringTrial trial;
  std::optional<BusRepairer> repairer;
  if (repair) options = {.input = InputKind::words, .packing = repairer.emplace(*repair).repair().packing()};
  options.keeps_blank_frames = true;
  Analyzer analyzer(std::move(options));
  StreamReport& report = analyzer.report();
  if (repair)
    analyzer.on_frame([&](const AnalysedFrame& frame) { trial.roughness += picture_roughness(frame); });
  try {
    while (trial.bytes < sample.size() && (repair || report.lines < kEnoughLines)) {
      const ConstBytes piece =
          sample.subspan(trial.bytes, std::min(kPieceBytes, sample.size() - trial.bytes));
      trial.bytes += piece.size();
      analyzer.push(repairer ? repairer->push(piece, trial.bytes == sample.size()) : piece);
    }
    analyzer.finish();
  } catch (const Error&) {
    return {.bytes = sample.size()};  // A wrong guess can make a raster that is past the limits.
  }
  trial.signal = report.signal;
  trial.faults = report.fault_count();
  trial.lines = trial.sound_lines = static_cast<std::int64_t>(report.lines);
  for (const FaultKind kind : {FaultKind::timing_corrected, FaultKind::timing_bridged,
                               FaultKind::timing_flags, FaultKind::line_length}) {
    trial.sound_lines -= static_cast<std::int64_t>(report.counts[kind]);
  }
  return trial;
}

struct Guess {
  Explanation explanation;
  const BusSample* sample = nullptr;
  BusSample::Score score;
  WiringTrial trial;

  bool is_evident() const { return explanation.standing == Explanation::Standing::evident; }
  /// For a late or early pin: whether the guess has as many words to a clock as the signal has.
  bool fits_clock() const {
    const RepairStep::Action action = explanation.steps[0].action;
    return (action != RepairStep::Action::late && action != RepairStep::Action::early) || !trial.signal ||
           trial.signal->format.links * trial.signal->format.lanes == explanation.lanes;
  }
  /// Guesses of equal merit are ties.
  auto merit() const {
    return std::tuple(-static_cast<int>(explanation.standing), trial.is_standard(), trial.sound_lines,
                      ~trial.faults, fits_clock(), explanation.lane < 0, -explanation.lanes);
  }
};

/// The best first.
std::vector<Guess> scored_guesses(std::span<const BusSample> samples) {
  std::vector<Guess> guesses;
  for (const BusSample& sample : samples) {
    for (Explanation& explanation : explanations_for(sample)) {
      const BusSample::Score score = sample.score(explanation.steps);
      guesses.push_back({std::move(explanation), &sample, score});
    }
  }
  std::ranges::stable_sort(guesses, std::greater{}, [](const Guess& guess) {
    return std::tuple(guess.score.points, -guess.explanation.lanes);
  });
  return guesses;
}

/// The readings that score best. Both ends of the sample are tried, since one may hold garbage.
std::vector<BusReading> likely_readings(ConstBytes sample, const ReceiverOptions& known) {
  std::vector<ConstBytes> ends{sample.first(std::min(sample.size(), kEndBytes))};
  if (sample.size() > kEndBytes)
    ends.push_back(sample.subspan((sample.size() - kEndBytes) / kWholeClockBytes * kWholeClockBytes));
  std::vector<std::pair<std::int64_t, BusReading>> scored;
  for (const ConstBytes end : ends) {
    for (const BusReading& reading : bus_readings(end, known)) {
      BusSample part(end, reading);
      part.sightings.resize(std::min(part.sightings.size(), kTellingSightings));
      const std::vector<Guess> guesses = scored_guesses({&part, 1});
      if (!guesses.empty() && guesses[0].score.points > 0)
        scored.emplace_back(guesses[0].score.points, reading);
    }
  }
  std::ranges::stable_sort(scored, std::greater{}, [](const auto& entry) { return entry.first; });
  std::vector<BusReading> readings;
  for (const auto& [points, reading] : scored) {
    if (readings.size() < kMostReadings && 2 * points > scored[0].first &&
        std::ranges::count(readings, reading) == 0)
      readings.push_back(reading);
  }
  return readings;
}

/// Whether the guess does clearly better than `plain`, the trial without a repair, in at least one way.
bool explains_damage(const Guess& guess, const WiringTrial& plain, std::int64_t plain_points) {
  const WiringTrial& trial = guess.trial;
  const auto gains_points = [&](int percent) {
    return 100 * guess.score.points > (100 + percent) * plain_points;
  };
  const std::int64_t gain = trial.sound_lines - std::max<std::int64_t>(plain.sound_lines, 0);
  const bool has_lines = trial.signal.has_value();
  const bool keeps_lines = trial.is_sound() && 100 * trial.sound_lines >= kMendedPercent * plain.sound_lines;
  const bool fits_lanes =
      !has_lines || trial.signal->format.links * trial.signal->format.lanes % guess.explanation.lanes == 0;
  const bool names_links = plain.signal && plain.signal->has_payload_id && plain.signal->format.links > 1;

  const bool is_evident = guess.is_evident() && (trial.is_standard() || !plain.is_standard()) &&
                          !names_links && (has_lines || !plain.signal) && guess.score.points > 0;
  const bool mends_references = gains_points(kGainPercent) && keeps_lines;
  const bool gains_lines = gains_points(0) && trial.is_sound() && gain > kChanceGain &&
                           gain >= trial.lines - trial.sound_lines && trial.faults < plain.faults;
  const bool loses_faults = has_lines && trial.sound_lines >= plain.sound_lines && plain.faults > 1 &&
                            kFaultRatio * trial.faults < plain.faults;
  const bool needs_no_lines =
      !has_lines && !plain.signal && gains_points(kBlindGainPercent) && guess.score.has_blanking;
  return fits_lanes && (is_evident || mends_references || gains_lines || loses_faults || needs_no_lines);
}

/// The guesses that stand, the best first.
std::vector<Guess> standing_guesses(ConstBytes bytes, std::span<const BusSample> samples,
                                    const WiringTrial& plain) {
  std::int64_t plain_points = 0;
  for (const BusSample& sample : samples) plain_points = std::max(plain_points, sample.score({}).points);
  std::vector<Guess> guesses = scored_guesses(samples);
  const std::int64_t best = std::max(guesses.empty() ? 0 : guesses[0].score.points, plain_points);
  std::erase_if(guesses, [&](const Guess& guess) {
    const std::int64_t points = guess.score.points;
    // A fault that spares the timing references shows only in checksums and levels.
    const bool may_help = points > plain_points || (plain.faults > 1 && !guess.explanation.loses_bits);
    return !guess.is_evident() && (points == 0 || 100 * points < kFinalistPercent * best || !may_help);
  });
  std::ranges::stable_partition(guesses, &Guess::is_evident);
  guesses.resize(std::min(guesses.size(), kMostTrials));
  for (Guess& guess : guesses)
    guess.trial = try_wiring(bytes, {}, BusRepair{guess.sample->reading, guess.explanation.steps});
  std::erase_if(guesses, [&](const Guess& guess) { return !explains_damage(guess, plain, plain_points); });
  std::ranges::stable_sort(guesses, std::greater{}, [](const Guess& guess) {
    return std::tuple(guess.merit(), guess.score.points, -guess.trial.roughness);
  });
  return guesses;
}

/// Such as "the Y lane" or "link B". Empty for the whole bus.
std::string lane_name(const Guess& guess) {
  const Explanation& explanation = guess.explanation;
  if (explanation.lane < 0) return {};
  const int lanes = explanation.lanes;
  const int lane = (explanation.lane + lanes - guess.sample->first_lane(explanation.steps) % lanes) % lanes;
  const Signal signal = guess.trial.signal.value_or(Signal{.format = {.lanes = lanes}});
  const int links = signal.format.links;
  std::string link = fmt::format("link {}", letter_of_link(link_order(links)[lane % links]));
  if (lanes == links) return link;
  if (signal.format.lanes != 2 || lanes != 2 * links || signal.has_one_coded_lane)
    return fmt::format("lane {} of {}", explanation.lane + 1, lanes);
  const bool is_luma = (lane / links == 1) != signal.has_swapped_lanes;
  return fmt::format("the {} lane{}", is_luma ? "Y" : "C", links > 1 ? " of " + link : "");
}

std::string sentence_of(const Guess& guess) {
  const std::string lane = lane_name(guess);
  const std::string of_lane = lane.empty() ? "" : " of " + lane;
  return fmt::format(fmt::runtime(guess.explanation.text), fmt::arg("lane", lane), fmt::arg("of", of_lane));
}

/// Nothing unless the steps only swap pins of the whole bus.
PinSwaps swaps_of(const std::vector<RepairStep>& steps) {
  const RepairStep& step = steps[0];
  if (steps.size() > 1 || step.action != RepairStep::Action::cross || step.lane >= 0) return {};
  if (std::popcount(step.numbers) > 2) return PinSwaps::reversal(std::popcount(step.numbers));
  return {{{std::countr_zero(step.numbers), std::bit_width(step.numbers) - 1}}};
}

void blame(std::span<const Guess> guesses, const WiringTrial& plain, PinDiagnosis& diagnosis) {
  const Guess& best = guesses[0];
  const Explanation& explanation = best.explanation;
  WiringFault fault{std::string(explanation.kind), sentence_of(best), numbers_of(explanation.pins),
                    lane_name(best), best.sample->evidence(explanation.steps)};

  std::vector<std::string> said{fault.text};
  for (const Guess& other : guesses) {
    if (other.merit() == best.merit() && other.score.points == best.score.points &&
        std::ranges::count(said, sentence_of(other)) == 0) {
      said.push_back(sentence_of(other));
    }
  }
  // The words are the same in both cases.
  if (explanation.kind == "late-lane" && explanation.steps.size() == 1 && plain.signal &&
      plain.signal->has_swapped_lanes) {
    said.emplace_back("the lanes are swapped and the capture begins inside a clock");
  }
  fault.text = listing(said, ", or else ");
  diagnosis = {best.trial.signal, best.trial.is_sound(), fault};
  diagnosis.loses_bits = explanation.loses_bits;
  if (best.trial.signal) diagnosis.swaps = swaps_of(explanation.steps);
  if (diagnosis.swaps.pairs.empty()) diagnosis.repair = {best.sample->reading, explanation.steps};
}

void blame_sampling(ConstBytes sample, const ReceiverOptions& known, const WiringTrial& plain,
                    PinDiagnosis& diagnosis) {
  for (const BusReading& reading : bus_readings(sample, known)) {
    const std::optional<std::vector<Word>> found =
        find_unsettled_reference(reading.words(sample.first(std::min(sample.size(), 8 * kEndBytes))));
    if (!found) continue;
    diagnosis = {.signal = plain.signal, .is_sound = plain.is_sound()};
    diagnosis.fault = {
        .kind = "unsettled-data",
        .text =
            "the bus is sampled on the data's transition, so each word is mixed with the one before: use "
            "the other edge of the clock",
        .evidence = fmt::format("Blanking and a timing reference read {}.",
                                bus_values(*found, reading.is_eight_bit()))};
    diagnosis.loses_bits = true;
    return;
  }
}

}  // namespace

PinDiagnosis diagnose_pins(ConstBytes sample, const ReceiverOptions& known) {
  ReceiverOptions options{.input = known.input, .packing = known.packing};
  WiringTrial plain = try_wiring(sample, options);
  // A wrong mode must not pass for a wiring fault, but only a mode overrides a payload ID that is refused.
  if (!plain.signal && known.mode) {
    options.mode = known.mode;
    plain = try_wiring(sample, options);
  }
  PinDiagnosis diagnosis{plain.signal, plain.is_sound()};
  sample = sample.first(plain.bytes);
  if (plain.is_sound() && (plain.faults == 0 || (plain.is_standard() && !plain.signal->has_one_coded_lane))) {
    options.input = plain.signal->is_scrambled ? InputKind::wire_bits : InputKind::words;
    options.packing = plain.signal->format.packing;
  }

  std::vector<BusSample> samples;
  for (const BusReading& reading : likely_readings(sample, options)) {
    const BusSample& added = samples.emplace_back(sample, reading);
    if (samples.size() == 1 && added.is_cut)
      sample = sample.first(std::min(sample.size(), reading.bytes_of(added.words.size())));
  }
  if (sample.size() < plain.bytes && plain.signal) plain = try_wiring(sample, options);

  const std::vector<Guess> guesses = standing_guesses(sample, samples, plain);
  if (!guesses.empty()) blame(guesses, plain, diagnosis);
  // On a bus that is sampled on its transitions, a wrong guess can mend some lines by chance.
  const WiringTrial& left = guesses.empty() ? plain : guesses[0].trial;
  const bool is_mended = left.signal && (guesses.empty() ? left.faults == 0 : left.sound_lines == left.lines);
  if (!is_mended && (guesses.empty() || !guesses[0].is_evident()))
    blame_sampling(sample, options, plain, diagnosis);
  return diagnosis;
}

}  // namespace sdi
