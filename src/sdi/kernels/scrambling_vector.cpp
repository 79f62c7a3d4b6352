#include "sdi/kernels/dispatch.h"
#include "sdi/kernels/scrambling.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/kernels/scrambling_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

// Scrambling divides by G = (1 + D^5 + D^9)(1 + D), so every bit waits for those before it. To break that
// chain, sixteen segments are scrambled side by side from zero history. The scrambler is linear, so each is
// then put right by adding what its true history would have sent with no data: the free response.
constexpr std::size_t kSegments = 16;
constexpr std::size_t kSegmentBytes = 256;
constexpr std::size_t kLanes = kBytes / 8;

/// With no data, the scrambler runs round one of four cycles of histories, two of 511 bytes and two of one.
/// So one copy of each cycle's output holds all 1024 responses.
class FreeResponses {
 public:
  constexpr FreeResponses() {
    std::array<bool, 1024> seen{};
    std::size_t size = 0;
    for (std::size_t first = 0; first < seen.size(); ++first) {
      if (seen[first]) continue;
      auto history = static_cast<WireHistory>(first);
      while (!seen[history]) {
        seen[history] = true;
        offsets_[history] = static_cast<std::uint16_t>(size);
        bytes_[size++] = next_byte(history);
      }
      for (std::size_t i = 0; i < kSegmentBytes; ++i) bytes_[size++] = next_byte(history);
    }
  }

  const std::uint8_t* after(WireHistory history) const { return &bytes_[offsets_[history]]; }

 private:
  static constexpr std::uint8_t next_byte(WireHistory& history) {
    for (int bit = 0; bit < 8; ++bit) scramble_bit(0, history);
    return static_cast<std::uint8_t>(history >> 2);
  }

  std::array<std::uint8_t, 1024 + 4 * kSegmentBytes> bytes_{};
  std::array<std::uint16_t, 1024> offsets_{};
};

constexpr FreeResponses kFreeResponses;

#if HWY_TARGET == HWY_AVX3_DL || HWY_TARGET == HWY_AVX2
/// 1/G modulo D^64.
constexpr std::uint64_t kImpulseResponse = [] {
  WireHistory history = 0;
  std::uint64_t response = 0;
  for (int bit = 0; bit < 64; ++bit)
    response |= std::uint64_t{scramble_bit(bit == 0 ? 1 : 0, history)} << bit;
  return response;
}();

/// Without the wide carry-less multiply, each 128-bit block is taken out and put back once.
template <class D>
HWY_INLINE hn::Vec<D> times_impulse_response(hn::Vec<D> v, D d) {
  if constexpr (HWY_TARGET == HWY_AVX3_DL || hn::MaxLanes(D()) == 2) {
    const auto response = hn::Set(d, kImpulseResponse);
    return hn::InterleaveLower(d, hn::CLMulLower(v, response), hn::CLMulUpper(v, response));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, times_impulse_response(hn::UpperHalf(half, v), half),
                       times_impulse_response(hn::LowerHalf(half, v), half));
  }
}

#else
/// The same by shifts. Plain AVX-512 would spend longer on taking its four blocks apart for the carry-less
/// multiply, and 128-bit processors may not have one.
HWY_INLINE V64 times_impulse_response(V64 v, decltype(d64) /*d*/) {
  v = hn::Xor3(v, hn::ShiftLeft<5>(v), hn::ShiftLeft<9>(v));
  v = hn::Xor3(v, hn::ShiftLeft<10>(v), hn::ShiftLeft<18>(v));
  v = hn::Xor3(v, hn::ShiftLeft<20>(v), hn::ShiftLeft<36>(v));
  v = hn::Xor3(v, hn::ShiftLeft<1>(v), hn::ShiftLeft<2>(v));
  v = hn::Xor3(v, hn::ShiftLeft<3>(v), hn::ShiftLeft<6>(v));
  v = hn::Xor3(v, hn::ShiftLeft<9>(v), hn::ShiftLeft<18>(v));
  v = hn::Xor3(v, hn::ShiftLeft<27>(v), hn::ShiftLeft<54>(v));
  return v ^ hn::ShiftLeft<40>(v);
}
#endif

/// Scrambles 64 bits in each lane, given the 64 that the lane sent before.
HWY_INLINE V64 scramble_lanes(V64 data, V64 before) {
  const V64 changes = before ^ hn::ShiftRight<1>(before);
  const V64 feedback =
      hn::Xor3(hn::ShiftRight<63>(before), hn::ShiftRight<58>(changes), hn::ShiftRight<54>(changes));
  const V64 input = data ^ feedback;
  return times_impulse_response(input, d64);
}

/// Advances kLanes segments by 16 bytes. Each 128-bit block holds two neighbouring segments.
HWY_INLINE V64 scramble_step(std::uint8_t* bits, V64 before) {
  const auto every_other = [](std::size_t block) { return 2 * block * kSegmentBytes; };
  const V64 even = hn::BitCast(d64, load_blocks(d8, bits, every_other));
  const V64 odd = hn::BitCast(d64, load_blocks(d8, bits + kSegmentBytes, every_other));
  const V64 first = scramble_lanes(hn::InterleaveLower(d64, even, odd), before);
  const V64 second = scramble_lanes(hn::InterleaveUpper(d64, even, odd), first);
  store_blocks(hn::BitCast(d8, hn::InterleaveLower(d64, first, second)), d8, bits, 2 * kSegmentBytes);
  store_blocks(hn::BitCast(d8, hn::InterleaveUpper(d64, first, second)), d8, bits + kSegmentBytes,
               2 * kSegmentBytes);
  return second;
}

WireHistory history_at(const std::uint8_t* end) {
  return static_cast<WireHistory>(end[-2] >> 6 | end[-1] << 2);
}

WireHistory scramble_segments(std::uint8_t* bits, WireHistory history, const void* upcoming) {
  V64 before[kSegments / kLanes];
  for (V64& lanes : before) lanes = hn::Zero(d64);
  for (std::size_t at = 0; at < kSegmentBytes; at += kBlockBytes) {
    // A step scrambles 256 bytes, which were 410 bytes of 16-bit words, so it fetches about as many.
    for (std::size_t line = 0; line < 7; ++line) prefetch_ahead(upcoming, 26 * at + 64 * line);
    for (std::size_t set = 0; set < kSegments / kLanes; ++set) {
      before[set] = scramble_step(bits + set * kLanes * kSegmentBytes + at, before[set]);
    }
  }

  for (std::uint8_t* segment = bits; segment < bits + kSegments * kSegmentBytes; segment += kSegmentBytes) {
    const std::uint8_t* const response = kFreeResponses.after(history);
    history = history_at(segment + kSegmentBytes) ^ history_at(response + kSegmentBytes);
    for (std::size_t at = 0; at < kSegmentBytes; at += kBytes) {
      store_words(load_words(segment + at) ^ load_words(response + at), segment + at);
    }
  }
  return history;
}

WireHistory scramble(Bytes bits, WireHistory history, const void* upcoming) {
  constexpr std::size_t kChunk = kSegments * kSegmentBytes;
  for (; bits.size() >= kChunk; bits = bits.subspan(kChunk))
    history = scramble_segments(bits.data(), history, upcoming);
  if (bits.size() < kSegmentBytes) return ScramblingKernels::scalar().scramble(bits, history, upcoming);

  std::array<std::uint8_t, kChunk> padded{};
  std::copy(bits.begin(), bits.end(), padded.begin());
  scramble_segments(padded.data(), history, upcoming);
  std::copy_n(padded.begin(), bits.size(), bits.begin());
  return history_at(bits.data() + bits.size());
}

void descramble(ConstBytes wire, int first_bit, Words words) {
  constexpr std::size_t kStep = kWords / 4 * 5;
  const auto descramble_from = [first_bit](const std::uint8_t* from, Word* to) HWY_ATTR {
    const V64 levels = load_packed_groups(from);
    const V64 scrambled = levels ^ hn::ShiftRight<1>(levels);
    const auto tap = [&](int delay) HWY_ATTR { return scrambled >> hn::Set(d64, first_bit + 9 - delay); };
    store_words(split_words(hn::Xor3(tap(0), tap(5), tap(9))), to);
  };
  // The words that whole vectors can reach without reading past the wire.
  const std::size_t reach =
      wire.size() < kBytes ? 0 : std::min(words.size() / 4, (wire.size() - kBytes) / 5 + kWords / 4) * 4;
  std::size_t done = 0;
  if (reach >= kWords) {
    constexpr std::size_t kRun = 64 / kStep;  // Vectors to a prefetch.
    const std::uint8_t* from = wire.data();
    Word* to = words.data();
    for (; to + kRun * kWords < words.data() + reach; from += kRun * kStep, to += kRun * kWords) {
      prefetch_ahead(from, kNextRow + 1024);
      for (std::size_t i = 0; i < kRun; ++i) descramble_from(from + i * kStep, to + i * kWords);
    }
    for (; to + kWords < words.data() + reach; from += kStep, to += kWords) descramble_from(from, to);
    descramble_from(&wire[(reach - kWords) / 4 * 5], &words[reach - kWords]);
    done = reach;
  }
  if (done < words.size())
    ScramblingKernels::scalar().descramble(wire.subspan(done / 4 * 5), first_bit, words.subspan(done));
}

void install(ScramblingKernels& table) { table = {scramble, descramble}; }

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::ScramblingKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
