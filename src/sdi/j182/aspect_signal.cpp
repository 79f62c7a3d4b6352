#include "sdi/j182/aspect_signal.h"

#include <bit>

namespace sdi::j182 {
namespace {

/// A preamble and then bits, least significant first, in elements that are each high or low.
struct AspectCode {
  std::uint64_t preamble;  ///< The first element is the most significant.
  int preamble_elements;
  int bits;
  std::string_view one;  ///< The elements of a 1. A 0 has the opposite ones.
  double height;
  std::uint32_t (*encode)(Aspect);
  std::optional<Aspect> (*decode)(std::uint32_t);

  bool preamble_at(int element) const { return ((preamble >> (preamble_elements - 1 - element)) & 1) != 0; }
};

constexpr int kId1DataBits = 14;

/// Appends the CRC of x^6 + x + 1, which starts from ones.
std::uint32_t with_id1_crc(std::uint32_t data) {
  std::uint32_t crc = 0x3F;
  for (int bit = 0; bit < kId1DataBits; ++bit) crc = crc >> 1 ^ (((crc ^ data >> bit) & 1) != 0 ? 0x30 : 0);
  return data | crc << kId1DataBits;
}

std::uint32_t encode_id1(Aspect aspect) {
  constexpr std::uint32_t kNoInformation = 0xF << 2;  // In word 1.
  return with_id1_crc(kNoInformation | std::array{0U, 2U, 1U}.at(static_cast<std::size_t>(aspect)));
}

std::optional<Aspect> decode_id1(std::uint32_t bits) {
  if (with_id1_crc(bits % (1U << kId1DataBits)) != bits || bits % 4 == 3) return std::nullopt;
  return std::array{Aspect::four_by_three, Aspect::sixteen_by_nine, Aspect::letterbox}.at(bits % 4);
}

std::uint32_t encode_wss(Aspect aspect) {
  return std::array{8U, 11U, 7U}.at(static_cast<std::size_t>(aspect));
}

std::optional<Aspect> decode_wss(std::uint32_t bits) {
  if (std::popcount(bits % 16) % 2 == 0) return std::nullopt;
  if (bits % 8 == 7) return Aspect::sixteen_by_nine;
  // Code 6 is a full 4:3 picture too, shot so that a crop to 14:9 loses nothing.
  return bits % 8 == 0 || bits % 8 == 6 ? Aspect::four_by_three : Aspect::letterbox;
}

constexpr AspectCode kId1{0b10, 2, 20, "1", 0.7, encode_id1, decode_id1};
constexpr AspectCode kWss{0x1F1C71C7'1E3C1F, 53, 14, "111000", 5.0 / 7, encode_wss, decode_wss};

/// Where a system carries the signal. Times are in µs.
struct AspectPlace {
  Scanning scanning;
  std::array<int, 2> lines;
  double start;
  double element;
  const AspectCode* code;
};

constexpr std::array kAspectPlaces{
    AspectPlace{Scanning::i480, {20, 283}, 11.2, 2.2349, &kId1},  // IEC 61880
    AspectPlace{Scanning::p480, {41, 41}, 5.8, 0.963, &kId1},     // IEC 61880-2
    AspectPlace{Scanning::i576, {23, 23}, 11, 0.2, &kWss},        // EN 300 294
    AspectPlace{Scanning::p576, {43, 43}, 5.5, 0.1, &kWss},       // IEC 62375
};

const AspectPlace* aspect_place(const System& system) {
  const auto* const place = std::ranges::find(kAspectPlaces, system.scanning, &AspectPlace::scanning);
  return place != kAspectPlaces.end() ? place : nullptr;
}

}  // namespace

bool carries_aspect(const System& system, int line) {
  const AspectPlace* const place = aspect_place(system);
  return place != nullptr && std::ranges::count(place->lines, line) > 0;
}

AspectWave aspect_wave(const System& system, Aspect aspect) {
  const AspectPlace& place = *aspect_place(system);
  const AspectCode& code = *place.code;
  AspectWave wave{.height = code.height};
  double time = system.clocks(place.start);
  bool was_high = false;
  const auto add = [&](bool is_high) {
    if (is_high && !was_high) wave.pulses.push_back({time, time});
    time += system.clocks(place.element);
    if (is_high) wave.pulses.back().end = time;
    was_high = is_high;
  };
  for (int element = 0; element < code.preamble_elements; ++element) add(code.preamble_at(element));
  for (int bit = 0; bit < code.bits; ++bit) {
    for (const char element : code.one) add((element == '1') == (((code.encode(aspect) >> bit) & 1) != 0));
  }
  return wave;
}

std::optional<Aspect> read_aspect(const SyncedLine& line, const WaveWindow& capture) {
  const System& system = *line.system;
  const AspectPlace& place = *aspect_place(system);
  const AspectCode& code = *place.code;
  const double length = system.clocks(place.element) * line.step;
  const double half_height = code.height * line.sync_depth * 7 / 3 / 2;
  // From -1 for low to 1 for high.
  const auto level = [&](double start, int element) {
    const double from = start + (element + 0.1) * length;
    return (capture.mean(0, from, from + 0.8 * length) - line.blanking[0]) / half_height - 1;
  };

  double start = 0;
  double best_match = 0;
  for (int shift = -12; shift <= 12; ++shift) {
    const double trial = line.at(system.clocks(place.start + 0.05 * shift));
    double match = 0;
    for (int element = 0; element < code.preamble_elements; ++element)
      match += (code.preamble_at(element) ? 1 : -1) * level(trial, element) / code.preamble_elements;
    if (match > best_match) start = trial;
    best_match = std::max(best_match, match);
  }
  if (best_match < 0.5) return std::nullopt;

  std::uint32_t bits = 0;
  for (int bit = 0, element = code.preamble_elements; bit < code.bits; ++bit) {
    double match = 0;
    for (const char sense : code.one) match += (sense == '1' ? 1 : -1) * level(start, element++);
    if (std::abs(match) < 0.25 * static_cast<double>(code.one.size())) return std::nullopt;
    bits |= (match > 0 ? 1U : 0U) << bit;
  }
  return code.decode(bits);
}

}  // namespace sdi::j182
