#include "sdi/report/measurement.h"

#include <algorithm>
#include <cmath>

#include "sdi/raster/names.h"

namespace sdi {

std::string_view name_of(Verdict verdict) {
  return Names<Verdict, 4>{{"pass", "fail", "not measurable", "no limit"}}.of(verdict);
}

Verdict Measurement::verdict() const {
  if (!value || !std::isfinite(*value)) return Verdict::not_measurable;
  if (!minimum && !maximum) return Verdict::no_limit;
  const bool is_low = minimum && *value < *minimum - uncertainty;
  const bool is_high = maximum && *value > *maximum + uncertainty;
  if (is_low || is_high) return Verdict::fail;
  return is_rough ? Verdict::not_measurable : Verdict::pass;
}

Verdict overall_verdict(std::span<const Measurement> measurements) {
  for (const Verdict verdict : {Verdict::fail, Verdict::pass}) {
    if (std::ranges::count(measurements, verdict, &Measurement::verdict) > 0) return verdict;
  }
  return Verdict::not_measurable;
}

}  // namespace sdi
