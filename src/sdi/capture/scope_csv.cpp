// The tables of Tektronix, Keysight, Rigol, Siglent and LeCroy: any header, and then a time or an index and
// the volts of each channel.

#include <algorithm>
#include <array>
#include <cmath>

#include "sdi/api.h"
#include "sdi/capture/wave_file.h"
#include "sdi/text/lines.h"
#include "sdi/text/strings.h"

namespace sdi {
namespace {

constexpr std::size_t kMostScopeColumns = 9;

void split_scope_row(std::string_view line, Cells& cells) {
  constexpr std::string_view kSeparators = ";\t|, ";  // A comma may be a decimal one.
  line = trimmed(line);
  const auto* const separator =
      std::ranges::find_if(kSeparators, [&](char c) { return line.find(c) != line.npos; });
  split_cells(line, separator != kSeparators.end() ? *separator : ',', cells);
}

/// Empty unless the cells are a row of samples. Tektronix's older scopes put settings to the left of those.
void numbers_of_row(const Cells& cells, std::vector<double>& numbers) {
  numbers.clear();
  // A column of remarks may follow.
  const auto last = std::find_if(cells.rbegin(), cells.rend(),
                                 [](std::string_view cell) { return number_in(cell).has_value(); });
  const auto gap = std::find(last, cells.rend(), "");
  for (const std::string_view cell : std::span(gap.base(), last.base())) {
    const std::optional<double> number = number_in(cell);
    if (!number || numbers.size() == kMostScopeColumns) return numbers.clear();
    numbers.push_back(*number);
  }
}

bool names_interval(std::string_view cell) {
  const std::string name = lower_case(cell);
  return name.starts_with("sample interval") || name.ends_with("increment");
}

class ScopeCsv : public WaveParser {
 public:
  void read(ConstBytes file, bool is_last, std::vector<float>& volts) override {
    const LineSplitter::Take take = [&](std::string_view line) { read_line(line, volts); };
    lines_.push(file, take);
    if (is_last) lines_.finish(take);
    // A column of times is usually the more exact, but may only count the samples.
    const double step = (last_time_ - first_time_) * time_unit_ / (rows_ - 1);
    const bool is_better =
        time_jumps == 0 && step > 0 && (interval_ == 0 || std::abs(step / interval_ - 1) < 1e-5);
    if (is_better || interval_ > 0) rate = 1 / (is_better ? step : interval_);
  }

 private:
  void read_line(std::string_view line, std::vector<float>& volts) {
    split_scope_row(line, cells_);
    numbers_of_row(cells_, numbers_);
    if (rows_ < kSettingRows) read_settings();
    if (rows_ == 0) {
      if (numbers_.size() < (interval_ > 0 ? 1U : 2U)) return;
      if (has_late_times_)
        throw Error("Its times are not in the first column. Export it as the oscilloscope does.");
      has_times_ = numbers_.size() > 1;
      channels = numbers_.size() - (has_times_ ? 1 : 0);
      last_row_.resize(channels);
    }
    if (numbers_.size() == channels + (has_times_ ? 1 : 0)) {
      if (has_times_) take_time(numbers_[0]);
      const std::size_t first = numbers_.size() - channels;
      for (std::size_t i = first; i < numbers_.size(); ++i) {
        const double unit = column_units_.at(i).value_or(volt_unit_);
        last_row_[i - first] = static_cast<float>(std::clamp(numbers_[i] * unit, -1e6, 1e6));
      }
    } else if (!cells_.empty() && number_in(cells_[0])) {
      ++unreadable_rows;
      take_time(number_in(cells_[0]).value_or(0));
    } else {
      return;
    }
    volts.insert(volts.end(), last_row_.begin(), last_row_.end());
    ++rows_;
  }

  void take_time(double time) {
    if (rows_ == 0) first_time_ = time;
    // Times may be printed so roughly that they move only every few rows.
    const double step = time - last_time_;
    const double usual = (last_time_ - first_time_) / (rows_ - 1);
    if (rows_ > kSettingRows &&
        (step < 0 || step > 1.5 * (still_rows_ + 1) * usual + 1e-3 * std::abs(time)) && usual > 0) {
      if (time_jumps++ == 0 && interval_ == 0) interval_ = usual * time_unit_;
    }
    still_rows_ = step == 0 ? still_rows_ + 1 : 0;
    last_time_ = time;
  }

  void read_settings() {
    // Rigol has the values in the row below their names.
    if (interval_column_ && *interval_column_ < cells_.size())
      interval_ = number_in(cells_[*interval_column_]).value_or(0);
    if (!cells_.empty()) interval_column_.reset();
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const std::string_view next = i + 1 < cells_.size() ? cells_[i + 1] : "";
      const std::optional<double> value = number_in(next.substr(next.find(':') + 1));
      if (names_interval(cells_[i]) && value) interval_ = *value;
      if (names_interval(cells_[i]) && !value) interval_column_ = i;
      if (rows_ == 0) read_heading(i);
    }
  }

  void read_heading(std::size_t i) {
    const std::string name = lower_case(cells_[i]);
    const std::size_t open = name.find_first_of("([") + 1;
    const std::string unit = name.substr(open, name.find_first_of(")]") - open);
    if (i == 0 && seconds_in(unit) > 0) time_unit_ = seconds_in(unit);
    if (i > 0 && (name == "time" || name == "x") && i + 1 == cells_.size()) has_late_times_ = true;
    if (i > 0 && unit == "mv") volt_unit_ = 1e-3;
    if (i < column_units_.size() && (unit == "v" || unit == "mv"))
      column_units_.at(i) = unit == "v" ? 1 : 1e-3;
  }

  static constexpr double kSettingRows = 32;

  LineSplitter lines_;
  Cells cells_;
  std::vector<double> numbers_;
  std::vector<float> last_row_;
  std::optional<std::size_t> interval_column_;
  double interval_ = 0;
  double time_unit_ = 1;
  double volt_unit_ = 1;                                                 ///< For a column that states none.
  std::array<std::optional<double>, kMostScopeColumns> column_units_{};  ///< In volts.
  bool has_times_ = false;
  bool has_late_times_ = false;
  double rows_ = 0;
  double still_rows_ = 0;
  double first_time_ = 0;
  double last_time_ = 0;
};

}  // namespace

bool is_scope_csv(ConstBytes opening) {
  return has_line(opening, [](std::string_view line) {
    Cells cells;
    split_scope_row(line, cells);
    std::vector<double> numbers;
    numbers_of_row(cells, numbers);
    const auto has_fraction = [](std::string_view cell) { return cell.find_first_of(".,") != cell.npos; };
    // If the row ends in text, one fraction is not enough: it could be the time before a bus's hex words.
    const bool has_volts =
        numbers.size() > 1 && (number_in(cells.back()) ? has_fraction(cells.back())
                                                       : has_fraction(cells[0]) && has_fraction(cells[1]));
    return has_volts || std::ranges::any_of(cells, names_interval) ||
           (!cells.empty() && lower_case(cells[0]) == "x-axis") ||
           (cells.size() > 1 && lower_case(cells[1]) == "ampl");
  });
}

std::unique_ptr<WaveParser> open_scope_csv() { return std::make_unique<ScopeCsv>(); }

}  // namespace sdi
