#include "sdi/raster/timing.h"

#include <bit>

namespace sdi {
namespace {

constexpr TimingCode code_of(unsigned fvh) { return {{(fvh & 4U) != 0, (fvh & 2U) != 0}, (fvh & 1U) != 0}; }

template <class Make>
constexpr auto for_each_code(Make make) {
  std::array<decltype(make(TimingCode{})), 8> table{};
  for (unsigned fvh = 0; fvh < table.size(); ++fvh) table[fvh] = make(code_of(fvh));
  return table;
}

constexpr auto kXyzWords = for_each_code(encode_xyz);
constexpr auto kExactReadings = for_each_code([](TimingCode code) {
  return TimingReading{TimingReading::State::exact, code};
});

[[gnu::noinline]] TimingReading read_damaged_timing(ConstWords words) {
  using State = TimingReading::State;
  const std::size_t streams = words.size() / 4;
  for (std::size_t i = 0; i < 3 * streams; ++i) {
    if (i < streams ? !is_all_ones(words[i]) : !is_all_zeros(words[i])) {
      return {State::lost, {}, static_cast<int>(i)};
    }
  }

  TimingReading reading{State::exact};
  for (std::size_t i = 3 * streams; i < words.size(); ++i) {
    std::optional<TimingCode> code = exact_xyz(words[i]);
    if (!code) {
      code = correct_xyz(words[i]);
      reading.state = State::corrected;
      if (reading.first_bad_word == 0) reading.first_bad_word = static_cast<int>(i);
    }
    if (!code || (i > 3 * streams && *code != reading.code)) return {State::lost, {}, static_cast<int>(i)};
    reading.code = *code;
  }
  return reading;
}

}  // namespace

bool flags_fit(const Raster& raster, int line, LineFlags flags) {
  const LineFlags nominal = flags_of(raster, line);
  if (flags == nominal) return true;
  if (flags.second_field != nominal.second_field || !is_525(raster)) return false;
  // BT.656-3 lets V fall from lines 10 and 273, and some decoder chips hold it to the first picture line.
  return LineRange{10, 22}.contains(line) || LineRange{273, 285}.contains(line);
}

std::optional<TimingCode> correct_xyz(Word xyz) {
  constexpr unsigned kProtectedBits = 0x1FC;
  for (unsigned fvh = 0; fvh < 8; ++fvh) {
    if (std::popcount((xyz ^ encode_xyz(code_of(fvh))) & kProtectedBits) <= 1) return code_of(fvh);
  }
  return std::nullopt;
}

std::optional<TimingCode> exact_xyz(Word xyz) {
  const TimingCode code = code_of(xyz >> 6);
  if ((xyz & 0x3FC) != encode_xyz(code)) return std::nullopt;
  return code;
}

void write_timing(Words words, TimingCode code) {
  const std::size_t streams = words.size() / 4;
  const Word xyz = encode_xyz(code);
  for (std::size_t stream = 0; stream < streams; ++stream) {
    words[stream] = kWordMask;
    words[streams + stream] = 0;
    words[2 * streams + stream] = 0;
    words[3 * streams + stream] = xyz;
  }
}

TimingReading read_timing(ConstWords words) {
  // Every line comes through here several times, and nearly all are right.
  const std::size_t streams = words.size() / 4;
  const unsigned fvh = (words.back() >> 6) & 7U;
  unsigned wrong_bits = 0;
  for (std::size_t i = 0; i < streams; ++i) {
    wrong_bits |=
        ~words[i] | words[streams + i] | words[2 * streams + i] | (words[3 * streams + i] ^ kXyzWords[fvh]);
  }
  if ((wrong_bits & 0x3FC) != 0) return read_damaged_timing(words);
  return kExactReadings[fvh];
}

}  // namespace sdi
