#pragma once

#include <string_view>
#include <vector>

namespace sdi {

/// Instruction sets, weakest first. `avx512_icl` adds byte permutes and the wide carry-less multiply.
enum class Isa { scalar, neon, sse4, avx2, avx512, avx512_icl };

std::string_view name_of(Isa isa);

/// What this processor can run, weakest first.
std::vector<Isa> supported_isas();

/// The best supported set that the environment variable SDI_MAX_ISA allows. Throws Error if that names none.
Isa active_isa();

/// A table of kernels has `static Table scalar()`, whose functions define the results, and
/// `void vectorize(Isa)`, which replaces them with faster twins.
template <class Table>
Table kernels_for(Isa isa) {
  Table table = Table::scalar();
  table.vectorize(isa);
  return table;
}

template <class Table>
const Table& kernels() {
  static const auto table = kernels_for<Table>(active_isa());
  return table;
}

}  // namespace sdi
