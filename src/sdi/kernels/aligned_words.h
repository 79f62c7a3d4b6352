#pragma once

#include <new>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi {

inline constexpr std::size_t kCacheLine = 64;

template <class T>
struct CacheLineAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard's name

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{kCacheLine}));
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    ::operator delete(memory, std::align_val_t{kCacheLine});
  }
  bool operator==(const CacheLineAllocator&) const = default;
};

/// Scratch for kernels. They take any address, but a vector that lies across two cache lines costs double.
using AlignedWords = std::vector<Word, CacheLineAllocator<Word>>;

}  // namespace sdi
