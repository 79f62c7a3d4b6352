#include "sdi/words/line_checker.h"

#include <bit>
#include <cstring>

#include "sdi/words/framer.h"

namespace sdi {

namespace {

/// Whether a two-lane line has exactly the timing references and line number that a Framer writes. Nearly all
/// have, and comparing four words at a time is several times quicker than reading them.
bool has_usual_marks(const ConstLine& line, int link, LineFlags flags) {
  if (line.layout->lanes != 2 || std::endian::native != std::endian::little) return false;
  const Word* const words = line.starts[link];
  const auto differences = [&](std::size_t at, std::uint64_t first_pair, std::uint64_t second_pair) {
    std::uint64_t four = 0;
    std::memcpy(&four, words + at, sizeof four);
    return four ^ (first_pair | second_pair << 32) * 0x10001;
  };
  const std::size_t sav = line.layout->sav;
  const auto [ln0, ln1] = encode_line_number(line.number);
  return (differences(0, kWordMask, 0) | differences(4, 0, encode_xyz({flags, true})) |
          differences(sav, kWordMask, 0) | differences(sav + 4, 0, encode_xyz({flags, false})) |
          (line.layout->numbered ? differences(LineLayout::kLineNumber, ln0, ln1) : 0)) == 0;
}

}  // namespace

LineChecker::LineChecker(const Format& format)
    : raster_(format.raster()), has_whole_crcs_(!has_eight_bits(format.packing)) {}

void LineChecker::check(const ConstLine& line, Faults& faults) {
  for (int link = 0; link < line.links; ++link) {
    if (!has_usual_marks(line, link, flags_of(raster_, line.number))) check_marks(line, link, faults);
    if (line.layout->numbered && has_whole_crcs_ && knows_previous_line_) check_crc(line, link, faults);
  }
  cover(line);
}

void LineChecker::check_and_repair(const Line& line, Faults& faults) {
  for (int link = 0; link < line.links; ++link) {
    const bool is_usual = has_usual_marks(line.read_only(), link, flags_of(raster_, line.number));
    if (!is_usual) check_marks(line.read_only(), link, faults);
    const bool is_checked = line.layout->numbered && has_whole_crcs_ && knows_previous_line_;
    const bool crc_is_right = !is_checked || check_crc(line.read_only(), link, faults);

    if (is_usual && is_checked) continue;

    // A source's own choice of where V falls is no fault, and stays.
    const TimingReading eav = read_timing(line.eav(link));
    const bool keeps_flags =
        eav.state != TimingReading::State::lost && flags_fit(raster_, line.number, eav.code.flags);
    write_line_marks(line, link, keeps_flags ? eav.code.flags : flags_of(raster_, line.number));
    if (line.layout->numbered && crc_is_right && has_previous_line_) crcs_[link].renew(line.words(link));
  }
  cover(line.read_only());
}

void LineChecker::adopt(const Line& line) {
  for (int link = 0; link < line.links && line.layout->numbered; ++link) {
    if (!has_previous_line_) crcs_[link].cover(line.active(link));
    crcs_[link].renew(line.words(link));
  }
  cover(line.read_only());
  forget_previous_line();
}

void LineChecker::check_marks(const ConstLine& line, int link, Faults& faults) const {
  check_timing(line, link, true, faults);
  for (std::size_t word = LineLayout::kLineNumber; line.layout->numbered && word < LineLayout::kCrc; ++word) {
    const Word proper = encode_line_number(line.number)[(word - LineLayout::kLineNumber) / 2];
    if ((line.words(link)[word] & 0x3FC) != proper) {
      faults.push_back({FaultKind::line_number, line.number, static_cast<int>(word), link});
      break;
    }
  }
  check_timing(line, link, false, faults);
}

void LineChecker::check_timing(const ConstLine& line, int link, bool is_eav, Faults& faults) const {
  const TimingReading reading = read_timing(is_eav ? line.eav(link) : line.sav(link));
  const auto report = [&](FaultKind kind, std::size_t word) {
    faults.push_back({kind, line.number, static_cast<int>(word + (is_eav ? 0 : line.layout->sav)), link});
  };
  if (reading.state == TimingReading::State::lost) {
    report(FaultKind::timing_bridged, reading.first_bad_word);
  } else if (reading.code.is_eav != is_eav || !flags_fit(raster_, line.number, reading.code.flags)) {
    report(FaultKind::timing_flags, 3 * line.layout->lanes);
  } else if (reading.state == TimingReading::State::corrected) {
    report(FaultKind::timing_corrected, reading.first_bad_word);
  }
}

bool LineChecker::check_crc(const ConstLine& line, int link, Faults& faults) const {
  const ConstWords words = line.words(link);
  const auto differences = [&](ConstWords header) {
    CrcWords crc = crcs_[link].words_for(header);
    for (std::size_t i = 0; i < crc.size(); ++i) crc[i] ^= words[LineLayout::kCrc + i] & kWordMask;
    return crc;
  };
  if (differences(words) == CrcWords{}) return true;

  // Damage to the EAV or the line number has been reported already, and is no second fault.
  std::array<Word, LineLayout::kCrc> proper{};
  const auto [ln0, ln1] = encode_line_number(line.number);
  write_timing(Words(proper).first(LineLayout::kLineNumber), {flags_of(raster_, line.number), true});
  std::ranges::copy(std::array{ln0, ln0, ln1, ln1}, &proper[LineLayout::kLineNumber]);
  const CrcWords wrong_bits = differences(proper);
  if (wrong_bits == CrcWords{}) return true;

  // Damage to the words that a CRC covers scatters through it. A single wrong bit (bit 8 with its inverse) is
  // far more likely to be damage to that word.
  const auto* const first_wrong = std::ranges::find_if(wrong_bits, [](Word bits) { return bits != 0; });
  int total = 0;
  for (const Word bits : wrong_bits) total += std::popcount(bits);
  if (total == std::popcount(*first_wrong) && (total == 1 || *first_wrong == 0x300)) {
    const auto word = static_cast<int>(LineLayout::kCrc + (first_wrong - wrong_bits.begin()));
    faults.push_back({FaultKind::crc, line.number, word, link});
  } else {
    const auto is_right = [&](int lane) { return (wrong_bits[lane] | wrong_bits[lane + 2]) == 0; };
    const int lane = is_right(1) ? 0 : (is_right(0) ? 1 : -1);
    faults.push_back({FaultKind::crc, std::max(line.number - 1, 1), -1, link, 0, lane});
  }
  return false;
}

void LineChecker::cover(const ConstLine& line) {
  for (int link = 0; link < line.links && line.layout->numbered; ++link) crcs_[link].cover(line, link);
  has_previous_line_ = knows_previous_line_ = true;
}

}  // namespace sdi
