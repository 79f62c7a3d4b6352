#include "sdi/kernels/dispatch.h"
#include "sdi/kernels/weaving.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/kernels/weaving_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/v210-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

void interleave(const Word* first, const Word* second, Words both) {
  std::size_t i = 0;
  for (; 2 * (i + kWords) <= both.size(); i += kWords) {
    hn::StoreInterleaved2(load_words(first + i), load_words(second + i), d16, &both[2 * i]);
  }
  WeavingKernels::scalar().interleave(first + i, second + i, both.subspan(2 * i));
}

void deinterleave(ConstWords both, Word* first, Word* second) {
  std::size_t i = 0;
  for (; 2 * (i + kWords) <= both.size(); i += kWords) {
    prefetch_ahead(&both[2 * i], 2 * both.size());
    prefetch_ahead(&both[2 * i + kWords], 2 * both.size());
    const V16 low = load_words(&both[2 * i]);
    const V16 high = load_words(&both[2 * i + kWords]);
    store_words(hn::ConcatEven(d16, high, low), first + i);
    store_words(hn::ConcatOdd(d16, high, low), second + i);
  }
  WeavingKernels::scalar().deinterleave(both.subspan(2 * i), first + i, second + i);
}

/// Calls `step(i)` for vectors that cover `count` words. They are counted from the end, as a line's active
/// words are.
template <class Step>
HWY_INLINE void for_each_vector(std::size_t count, Step step) {
  if (count % kWords != 0) step(0);
  for (std::size_t i = count % kWords; i < count; i += kWords) step(i);
}

void interleave_four(const std::array<const Word*, 4>& from, Words all) {
  if (all.size() < 4 * kWords) return WeavingKernels::scalar().interleave_four(from, all);
  for_each_vector(all.size() / 4, [from, all](std::size_t i) HWY_ATTR {
    hn::StoreInterleaved4(load_words(from[0] + i), load_words(from[1] + i), load_words(from[2] + i),
                          load_words(from[3] + i), d16, &all[4 * i]);
  });
}

void deinterleave_four(ConstWords all, const std::array<Word*, 4>& to) {
  if (all.size() < 4 * kWords) return WeavingKernels::scalar().deinterleave_four(all, to);
  for_each_vector(all.size() / 4, [all, to](std::size_t i) HWY_ATTR {
    for (std::size_t at = 0; at < 4 * kWords; at += 32) prefetch_ahead(&all[4 * i + at], kNextRow);
    V16 links[4];
    hn::LoadInterleaved4(d16, &all[4 * i], links[0], links[1], links[2], links[3]);
    store_words(links[0], to[0] + i);
    store_words(links[1], to[1] + i);
    store_words(links[2], to[2] + i);
    store_words(links[3], to[3] + i);
  });
}

void deal(ConstWords row, std::size_t run, Word* first, Word* second) {
  std::size_t i = 0;
  for (; run == 4 && 2 * (i + kWords) <= row.size(); i += kWords) {
    const V64 low = hn::BitCast(d64, load_words(&row[2 * i]));
    const V64 high = hn::BitCast(d64, load_words(&row[2 * i + kWords]));
    store_words(hn::BitCast(d16, hn::ConcatEven(d64, high, low)), first + i);
    store_words(hn::BitCast(d16, hn::ConcatOdd(d64, high, low)), second + i);
  }
  for (; run == 8 && 2 * i < row.size(); i += 8) {
    hwy::CopyBytes<kBlockBytes>(&row[2 * i], first + i);
    hwy::CopyBytes<kBlockBytes>(&row[2 * i + 8], second + i);
  }
  WeavingKernels::scalar().deal(row.subspan(2 * i), run, first + i, second + i);
}

void collect(const Word* first, const Word* second, std::size_t run, Words row) {
  std::size_t i = 0;
  for (; run == 4 && 2 * (i + kWords) <= row.size(); i += kWords) {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): kept in registers
    std::array<std::uint64_t, kWords / 2> runs;
    hn::StoreInterleaved2(hn::BitCast(d64, load_words(first + i)), hn::BitCast(d64, load_words(second + i)),
                          d64, runs.data());
    store_words(load_words(runs.data()), &row[2 * i]);
    store_words(load_words(&runs[kWords / 4]), &row[2 * i + kWords]);
  }
  for (; run == 8 && 2 * i < row.size(); i += 8) {
    hwy::CopyBytes<kBlockBytes>(first + i, &row[2 * i]);
    hwy::CopyBytes<kBlockBytes>(second + i, &row[2 * i + 8]);
  }
  WeavingKernels::scalar().collect(first + i, second + i, run, row.subspan(2 * i));
}

/// The division that crc.h describes, on the eight streams of four links at once.
class WovenDivision {
 public:
  HWY_INLINE WovenDivision() {  // NOLINT(*-member-init): a loop of vectors is much quicker than memset()
#pragma GCC unroll 76
    for (std::size_t i = 0; i < words_.size(); i += kWords) store_words(hn::Zero(d16), &words_[i]);
  }

  /// The remainder so far becomes the next words of the quotient.
  HWY_INLINE void begin_piece() {
    for (const std::size_t distance : {4 * kCrcNear, 4 * kCrcMiddle}) {
#pragma GCC unroll 4
      for (std::size_t i = distance; i < kWovenPiece; i += kWords)
        store_words(at(i) ^ at(i - distance), &words_[i]);
    }
  }

  /// Takes the piece's words from `i` on.
  HWY_INLINE void add(std::size_t i, V16 words) {
    store_words(hn::Xor3(at(i), at(i + 4 * (kCrcFar - kCrcMiddle)), at(i + kReach)) ^ words, &words_[i]);
  }

  HWY_INLINE void copy_to(Word* remainder) const {
    for (std::size_t i = 0; i < kWovenPiece; i += kWords) store_words(at(i), remainder + i);
  }

 private:
  static constexpr std::size_t kReach = 4 * (kCrcFar - kCrcNear);

  HWY_INLINE V16 at(std::size_t i) const { return load_words(&words_[i]); }

  alignas(kBytes) std::array<Word, kWovenPiece + kReach> words_;  ///< Those past the piece stay zero.
};

HWY_INLINE bool is_on_vector(const void* place) {
  return reinterpret_cast<std::uintptr_t>(place) % kBytes == 0;
}

HWY_INLINE void store_or_stream(V16 words, bool streams, void* to) {
  if (!streams) return store_words(words, to);
  hn::Stream(words, d16, static_cast<Word*>(to));
}

void weave(const std::uint8_t* rows, std::ptrdiff_t stride, Words all, bool bypasses_caches,
           Word* remainder) {
  // Of each eight words of a row, the last four are the second sub-image's, which travels first.
  constexpr auto kInTurns = [](std::size_t i) { return i / 8 * 8 + (i % 2 == 0 ? 4 : 0) + i % 8 / 2; };
  const bool streams = bypasses_caches && is_on_vector(all.data());
  WovenDivision division;
  for (Word* piece = all.data(); piece < all.data() + all.size(); piece += kWovenPiece) {
    division.begin_piece();
    for (std::size_t i = 0; i < kWovenPiece; i += 6 * kWords, rows += 2 * kBytes) {
      for (std::size_t line = 0; line < 2 * kBytes; line += 64) {
        prefetch_ahead(rows + line, 2 * stride);
        prefetch_ahead(rows + line, 3 * stride);
      }
      const auto third = [&](auto number) HWY_ATTR {
        std::array<Word, 2 * kWords> both;  // NOLINT(*-member-init): kept in registers
        hn::StoreInterleaved2(clipped(v210_third<number, kInTurns>(rows + stride), kLegalCodes),
                              clipped(v210_third<number, kInTurns>(rows), kLegalCodes), d16, both.data());
#pragma GCC unroll 2
        for (std::size_t half = 0; half < both.size(); half += kWords) {
          const std::size_t at = i + number * both.size() + half;
          division.add(at, load_words(&both[half]));
          store_or_stream(load_words(&both[half]), streams, piece + at);
        }
      };
      third(std::integral_constant<std::size_t, 0>());
      third(std::integral_constant<std::size_t, 1>());
      third(std::integral_constant<std::size_t, 2>());
    }
  }
  division.copy_to(remainder);
}

void unweave(ConstWords all, std::uint8_t* rows, std::ptrdiff_t stride, Word* remainder) {
  constexpr auto kInRuns = [](std::size_t byte) { return byte % 8 / 2 * 4 + (byte < 8 ? 2 : 0) + byte % 2; };
  constexpr std::size_t kFetchedAhead = 4 * kWovenPiece * sizeof(Word);
  const bool streams = is_on_vector(rows) && is_on_vector(rows + stride);
  WovenDivision division;
  alignas(kBytes) Word apart[2][kWovenPiece / 2];
  for (const Word* piece = all.data(); piece < all.data() + all.size(); piece += kWovenPiece) {
    division.begin_piece();
    for (std::size_t i = 0; i < kWovenPiece; i += 2 * kWords) {
      for (std::size_t line = 0; line < 2 * kWords; line += 32)
        prefetch_ahead(piece + i + line, kFetchedAhead);
      const V16 low = load_once(d16, piece + i);
      const V16 high = load_once(d16, piece + i + kWords);
      division.add(i, low);
      division.add(i + kWords, high);
      store_words(shuffle_blocks<kInRuns>(hn::ConcatOdd(d16, high, low)), &apart[0][i / 2]);
      store_words(shuffle_blocks<kInRuns>(hn::ConcatEven(d16, high, low)), &apart[1][i / 2]);
    }
    for (std::size_t i = 0; i < kWovenPiece / 2; i += kWords * 3 / 2, rows += kBytes) {
      store_or_stream(hn::BitCast(d16, v210_of(&apart[0][i])), streams, rows);
      store_or_stream(hn::BitCast(d16, v210_of(&apart[1][i])), streams, rows + stride);
    }
  }
  division.copy_to(remainder);
}

void install(WeavingKernels& table) {
  table = {interleave, deinterleave, interleave_four, deinterleave_four, deal, collect, weave, unweave};
}

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::WeavingKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
