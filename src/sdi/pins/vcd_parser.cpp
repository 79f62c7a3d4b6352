// Value change dumps (IEEE 1364 §18).

#include <fmt/core.h>

#include <algorithm>
#include <ranges>
#include <unordered_map>

#include "sdi/api.h"
#include "sdi/pins/pin_text.h"
#include "sdi/text/strings.h"

namespace sdi::pins {
namespace {

class VcdParser : public PinParser {
 public:
  explicit VcdParser(PinListener& listener) : listener_(listener) {}

  void read_line(std::string_view line) override {
    while (!(line = trimmed(line)).empty()) {
      const auto end = std::ranges::find_if(line, [](char c) { return c == ' ' || c == '\t'; });
      const std::string_view token(line.begin(), end);
      line.remove_prefix(token.size());
      read_token(token);
    }
  }

  void finish() override {
    if (!has_definitions_) throw Error("The VCD ends before $enddefinitions, so it holds no values.");
    listener_.step(time_);
  }

 private:
  /// A net is up to 64 bits of a variable.
  struct Route {
    std::size_t net;
    std::size_t first_bit;
    std::size_t width;
  };

  void read_token(std::string_view token) {
    constexpr std::size_t kMostArguments = 64;
    if (!value_.empty()) {
      change(token, value_);
      value_.clear();
    } else if (!command_.empty()) {
      if (token == "$end") {
        run_command();
      } else if (arguments_.size() < kMostArguments) {
        arguments_.emplace_back(token);
      }
    } else if (token[0] == '$') {
      if (token != "$end" && !token.starts_with("$dump")) command_ = token;
    } else if (has_definitions_) {
      read_change(token);
    }
  }

  void read_change(std::string_view token) {
    const std::string_view rest = token.substr(1);
    if (token[0] == '#') {
      advance(rest);
    } else if (std::string_view("bBrRsS").find(token[0]) != token.npos) {
      value_ = rest.empty() ? "x" : rest;
    } else if (std::string_view("01xXzZuUwWhHlL-").find(token[0]) != token.npos && !rest.empty()) {
      change(rest, token.substr(0, 1));
    } else {
      ++listener_.unreadable_lines;
    }
  }

  void advance(std::string_view ticks) {
    const std::optional<double> count = number_in(ticks);
    if (!count || *count * tick_ < time_) {
      ++listener_.unreadable_lines;
      listener_.time_base.is_known = false;
    }
    if (count && *count * tick_ == time_) return;
    if (has_values_) listener_.step(time_);
    if (count) time_ = *count * tick_;
  }

  void change(std::string_view code, std::string_view value) {
    const auto [first, end] = routes_.equal_range(std::string(code));
    has_values_ = true;
    for (const auto& [name, route] : std::ranges::subrange(first, end)) {
      if (!listener_.wants(route.net)) continue;
      std::uint64_t levels = 0;
      std::uint64_t unknown = 0;
      for (std::size_t bit = route.first_bit + route.width; bit-- > route.first_bit;) {
        // A short value is extended with zeros, or with its first digit if that is x or z.
        const char digit =
            bit < value.size() ? value[value.size() - 1 - bit] : (value[0] == '1' ? '0' : value[0]);
        const bool is_high = digit == '1' || digit == 'H' || digit == 'h';
        levels = levels << 1 | (is_high ? 1 : 0);
        unknown = unknown << 1 | (!is_high && digit != '0' && digit != 'L' && digit != 'l' ? 1 : 0);
      }
      listener_.change(route.net, levels, unknown);
    }
  }

  void run_command() {
    if (!has_definitions_) define();
    command_.clear();
    arguments_.clear();
  }

  void define() {
    constexpr std::size_t kLongestScope = 1024;
    std::string text;
    for (const std::string& argument : arguments_) text += argument;
    if (command_ == "$scope") {
      if (scope_.size() > kLongestScope) throw Error("The VCD's scopes are nested too deeply.");
      std::string name = arguments_.empty() ? "" : arguments_.back().substr(0, kLongestScope);
      std::ranges::replace(name, '.', '_');
      scope_ += (scope_.empty() ? "" : ".") + name;
    } else if (command_ == "$upscope") {
      scope_.resize(scope_.rfind('.') == scope_.npos ? 0 : scope_.rfind('.'));
    } else if (command_ == "$var" && arguments_.size() >= 4) {
      declare();
    } else if (command_ == "$timescale") {
      const std::size_t unit = std::min(text.find_first_not_of("0123456789."), text.size());
      const double tick =
          number_in(text.substr(0, unit)).value_or(0) * seconds_in(lower_case(text.substr(unit)));
      has_timescale_ = tick > 0;
      if (tick > 0) tick_ = tick;
    } else if (command_ == "$enddefinitions") {
      start_values();
    } else if (const std::size_t place = text.find("channelsat"); place != text.npos) {
      sample_rate_ = frequency_in(text.substr(place + 10));  // sigrok: "with 11/11 channels at 108 MHz".
    } else if (lower_case(text).find("saleae") != text.npos) {
      is_sampled_ = true;
    } else if (command_ == "$version") {
      // These count samples, whatever their timescale says. Vivado's simulator names itself otherwise.
      listener_.time_base.is_on_chip = text.starts_with("Vivadov") || text.starts_with("QUARTUS_VCD_EXPORT");
    }
  }

  void declare() {
    constexpr std::size_t kMostNets = 200'000;
    static constexpr std::size_t kLongestName = 128;
    constexpr int kWidestNet = 64;
    constexpr int kWidestVariable = 1024;
    constexpr std::size_t kMostAliases = 16;
    const int width = std::min(whole_number<int>(arguments_[1]).value_or(0), kWidestVariable);
    if (arguments_[0].starts_with("real") || arguments_[0] == "parameter") return;
    std::string name = arguments_[3];
    for (std::size_t i = 4; i < arguments_.size(); ++i)
      name += (arguments_[i][0] == '[' ? "" : " ") + arguments_[i];
    const Net range = width > 1 ? Net::of_range(name).value_or(Net{"", name}) : Net{"", name};
    const std::string code = arguments_[2].substr(0, kLongestName);
    const auto end_of = [](const std::string& text) {
      return text.substr(text.size() - std::min(text.size(), kLongestName));
    };
    // Each change is passed to every name that its variable has.
    const bool is_followed =
        routes_.count(code) < kMostAliases * static_cast<std::size_t>(1 + width / kWidestNet);
    for (int bit = 0; bit < width && is_followed; bit += kWidestNet) {
      if (nets_.size() == kMostNets)
        throw Error(fmt::format("The VCD has more than {} variables. Dump the bus alone.", kMostNets));
      const int part = std::min(kWidestNet, width - bit);
      routes_.emplace(code,
                      Route{nets_.size(), static_cast<std::size_t>(bit), static_cast<std::size_t>(part)});
      nets_.push_back({end_of(scope_), end_of(range.name), part, range.low + bit});
    }
  }

  void start_values() {
    has_definitions_ = true;
    TimeBase& time_base = listener_.time_base;
    time_base.is_known = has_timescale_ && !time_base.is_on_chip;
    // A simulator rounds to its ticks. An analyser's samples are further apart than the ticks that it writes.
    time_base.resolution = sample_rate_ > 0 ? 1 / sample_rate_ : is_sampled_ ? 0 : tick_;
    listener_.define(std::move(nets_));
  }

  PinListener& listener_;
  std::string command_;
  std::vector<std::string> arguments_;
  std::string scope_;
  std::vector<Net> nets_;
  double tick_ = 1;
  double sample_rate_ = 0;
  bool is_sampled_ = false;
  bool has_timescale_ = false;
  bool has_definitions_ = false;
  bool has_values_ = false;
  std::unordered_multimap<std::string, Route> routes_;
  std::string value_;  ///< A vector's, until its code comes.
  double time_ = 0;
};

}  // namespace

bool starts_vcd(std::string_view line) {
  line = trimmed(line);
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  return word == "$date" || word == "$version" || word == "$timescale" || word == "$comment" ||
         word == "$scope" || word == "$var";
}

std::unique_ptr<PinParser> make_vcd_parser(PinListener& listener) {
  return std::make_unique<VcdParser>(listener);
}

}  // namespace sdi::pins
