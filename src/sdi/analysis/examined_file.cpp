#include "sdi/analysis/examined_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace sdi {

ExaminedFile::ExaminedFile(FileSource source)
    : source_(std::move(source)),
      unread_(source_.next()),
      is_empty_(unread_.empty()),
      format_(&capture_format_of(unread_)),
      reader_(source_.pins) {
  if (format_->open_wave != nullptr) read_wave();
  // A frame of HD on one link, or of the longest lines the vertical blanking and some picture.
  constexpr std::size_t kSampleBytes = 144 * kMaxLineWords * sizeof(Word);
  if (!format().is_transport) {
    sample_.reserve(kSampleBytes + (4 << 20));
    while (sample_.size() < kSampleBytes) {
      const ConstBytes bytes = read_on();
      if (bytes.empty()) break;
      sample_.insert(sample_.end(), bytes.begin(), bytes.end());
    }
  }
  is_searching_ = false;
  diagnosis_ = FileDiagnosis::of(sample_, has_ended_, reader_.findings(), source_.options);
  if (diagnosis_.pins.repair) repairer_.emplace(*diagnosis_.pins.repair);
}

void ExaminedFile::read_wave() {
  const auto next = [this] { return unread_.empty() ? source_.next() : std::exchange(unread_, {}); };
  try {
    wave_ = examine_wave(WaveFile(format_->open_wave()), next, cable_bits_, source_.component_watcher);
  } catch (const Error& error) {
    throw Error(fmt::format("{} is no waveform for sdireceiver or j182dec. {}", name(), error.what()));
  }
  unread_ = cable_bits_;
  source_.next = [] { return ConstBytes(); };
  reader_ = CaptureReader({}, capture_format_named("binary"));
}

ConstBytes ExaminedFile::next_of_file() {
  if (unread_.empty() && !has_ended_) unread_ = source_.next();
  has_ended_ = unread_.empty();
  const ConstBytes piece = reader_.piece_of(unread_);
  unread_ = unread_.subspan(piece.size());
  return piece;
}

ConstBytes ExaminedFile::read_on() {
  while (!is_given_up()) {
    const ConstBytes piece = next_of_file();
    const std::optional<ConstBytes> signal = piece.empty() ? reader_.read_rest() : reader_.read(piece);
    if (!signal || !signal->empty()) return signal.value_or(ConstBytes());
  }
  return {};
}

ConstBytes ExaminedFile::next() {
  for (;;) {
    const ConstBytes bytes = next_unrepaired();
    const ConstBytes repaired = repairer_ ? repairer_->push(bytes, bytes.empty()) : bytes;
    if (bytes.empty() || !repaired.empty()) return repaired;
  }
}

ConstBytes ExaminedFile::next_unrepaired() {
  if (sample_given_ >= sample_.size()) {
    sample_ = std::vector<std::uint8_t>();
    return read_on();
  }
  constexpr std::size_t kPieceBytes = 1 << 20;
  const ConstBytes piece =
      ConstBytes(sample_).subspan(sample_given_, std::min(kPieceBytes, sample_.size() - sample_given_));
  sample_given_ += piece.size();
  return piece;
}

ConstBytes ExaminedFile::next_for(const Receiver& receiver) {
  for (;;) {
    is_searching_ = !receiver.has_found_signal();
    const ConstBytes bytes = next();
    const bool is_cut_off = bytes.empty() && is_given_up();
    if (is_cut_off && !receiver.has_found_signal()) {
      if (reader_.findings().flows.empty()) throw no_signal();
      return {};
    }
    is_searching_ = false;
    // A transport feeds the receiver itself, which may have found the signal meanwhile.
    if (!is_cut_off) return bytes;
  }
}

void ExaminedFile::feed(Receiver& receiver) {
  reader_.connect(receiver);
  for (ConstBytes bytes = next_for(receiver); !bytes.empty(); bytes = next_for(receiver))
    receiver.push(bytes);
}

void ExaminedFile::describe(StreamReport& report) const {
  diagnosis_.describe(report);
  report.add_file(format(), reader_.findings());
  if (is_given_up() && !report.signal)
    report.add_note(fmt::format("Only the first {} MiB were read.", kLongestSearchBytes >> 20));
  report.wave = wave_;
  if (wave_) std::ranges::for_each(wave_->notes, [&](const std::string& note) { report.add_note(note); });
}

Error ExaminedFile::no_signal() const {
  if (is_empty_) return Error{fmt::format("No SDI signal was found in {}: it is empty.", name())};
  const CaptureFindings findings = reader_.findings();
  const std::optional<WiringFault>& fault = diagnosis_.pins.fault;
  const std::optional<std::string> found = fault ? "It seems that " + fault->text + "." : diagnosis_.advice;
  std::string advice = found.value_or(findings.advice);
  // The wrong pins or too few samples can look like any other fault.
  if (found && findings.pins) advice = findings.advice + " " + advice;
  if (advice.empty()) {
    advice =
        "It has no timing references for three video lines in a row, as words in any packing or as wire "
        "bits.";
  }
  const std::string part =
      is_given_up() ? fmt::format("the first {} MiB of ", kLongestSearchBytes >> 20) : "";
  return Error{fmt::format("No SDI signal was found in {}{}. {}", part, name(), advice)};
}

}  // namespace sdi
