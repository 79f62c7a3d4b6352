#pragma once

#include "sdi/kernels/isa.h"

/// Calls the copy of `function` that Highway compiled for `isa`, if there is one. For *_vector.cpp only.
#define SDI_CALL_FOR_ISA(isa, function, table)                                      \
  do {                                                                              \
    using Install = void (*)(decltype((table)));                                    \
    const std::array<Install, 6> copies{nullptr,                                    \
                                        HWY_CHOOSE_NEON(function),                  \
                                        HWY_CHOOSE_SSE4(function),                  \
                                        HWY_CHOOSE_AVX2(function),                  \
                                        HWY_CHOOSE_AVX3(function),                  \
                                        HWY_CHOOSE_AVX3_DL(function)};              \
    if (const Install copy = copies.at(static_cast<std::size_t>(isa))) copy(table); \
  } while (false)
