#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace Json {  // NOLINT(readability-identifier-naming)
class Value;
}

namespace sdi {

enum class Verdict { pass, fail, not_measurable, no_limit };

/// "pass", "fail", "not measurable" or "no limit".
std::string_view name_of(Verdict verdict);

/// A quantity of a signal, beside what a Recommendation allows.
struct Measurement {
  std::string name;             ///< Lower case with hyphens, such as "sync-width".
  std::optional<double> value;  ///< Absent if the signal cannot show it.
  std::string unit;
  std::optional<double> minimum;
  std::optional<double> maximum;
  std::string clause;
  double uncertainty = 0;  ///< A value fails only if it is further than this outside its limits.
  std::string note;        ///< Why there is no value, or how it was taken.
  bool is_rough = false;   ///< Too uncertain to pass, though it may fail.

  /// A value that is absent or not finite is not measurable, and never passes.
  Verdict verdict() const;
};

/// Fail if any fails; otherwise pass if any passes; otherwise not measurable.
Verdict overall_verdict(std::span<const Measurement> measurements);

/// Names and values that say what was measured, such as {"system", "1080i5994"}.
using Facts = std::vector<std::pair<std::string, std::string>>;

/// An object with the facts, `verdict` and the array `measurements`. What is absent is null.
Json::Value json_of(std::span<const Measurement> measurements, const Facts& facts);
std::string text_of_json(const Json::Value& json);
std::string to_json(std::span<const Measurement> measurements, const Facts& facts = {});

/// Replaces the file. Throws Error if it cannot be written.
void write_text_file(const std::string& path, std::string_view text);

}  // namespace sdi
