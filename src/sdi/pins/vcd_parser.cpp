// Value change dumps (IEEE 1364 §18).

#include <algorithm>
#include <unordered_map>

#include "sdi/api.h"
#include "sdi/pins/pin_text.h"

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
    listener_.take(state_);
  }

 private:
  /// Bit `bit` of a variable goes to bit `place` of the state.
  struct Route {
    std::size_t bit;
    std::size_t place;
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
      ++unreadable_lines;
    }
  }

  void advance(std::string_view ticks) {
    const std::optional<double> count = number_in(ticks);
    if (!count || *count * tick_ < state_.time) {
      ++unreadable_lines;
      time_base.is_known = false;
    }
    if (count && *count * tick_ == state_.time) return;
    listener_.take(state_);
    if (count) state_.time = *count * tick_;
  }

  void change(std::string_view code, std::string_view value) {
    const auto found = routes_.find(std::string(code));
    if (found == routes_.end()) return;
    for (const Route& route : found->second) {
      // A short value is extended with zeros, or with its first digit if that is x or z.
      const char extension = value[0] == '1' ? '0' : value[0];
      const char digit = route.bit < value.size() ? value[value.size() - 1 - route.bit] : extension;
      const bool is_high = digit == '1' || digit == 'H' || digit == 'h';
      const bool is_unknown = !is_high && digit != '0' && digit != 'L' && digit != 'l';
      const std::uint64_t mask = std::uint64_t{1} << route.place;
      state_.levels = (state_.levels & ~mask) | (is_high ? mask : 0);
      state_.unknown = (state_.unknown & ~mask) | (is_unknown ? mask : 0);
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
      time_base.is_known = tick > 0;
      if (tick > 0) tick_ = tick;
    } else if (command_ == "$enddefinitions") {
      start_values();
    } else if (const std::size_t place = text.find("channelsat"); place != text.npos) {
      sample_rate_ = frequency_in(text.substr(place + 10));  // sigrok: "with 11/11 channels at 108 MHz".
    } else if (lower_case(text).find("saleae") != text.npos) {
      is_sampled_ = true;
    }
  }

  void declare() {
    constexpr std::size_t kMostVariables = 200'000;
    constexpr std::size_t kLongestName = 256;
    const double width = number_in(arguments_[1]).value_or(0);
    if (width < 1 || width > 32 || arguments_[0].starts_with("real") || arguments_[0] == "parameter") return;
    if (nets_.size() == kMostVariables) throw Error("The VCD has too many variables. Dump the bus alone.");
    std::string name = arguments_[3];
    for (std::size_t i = 4; i < arguments_.size(); ++i)
      name += (arguments_[i][0] == '[' ? "" : " ") + arguments_[i];
    if (const std::size_t range = name.rfind('['); width > 1 && range != name.npos) name.resize(range);
    nets_.push_back({scope_, name.substr(0, kLongestName), static_cast<int>(width)});
    codes_.push_back(arguments_[2].substr(0, kLongestName));
  }

  void start_values() {
    has_definitions_ = true;
    // A simulator rounds to its ticks. An analyser's samples are further apart than the ticks that it writes.
    time_base.resolution = sample_rate_ > 0 ? 1 / sample_rate_ : is_sampled_ ? 0 : tick_;
    const std::vector<Pin> pins = listener_.choose(nets_);
    for (std::size_t place = 0; place < pins.size(); ++place) {
      routes_[codes_[pins[place].net]].push_back({static_cast<std::size_t>(pins[place].bit), place});
      state_.unknown |= std::uint64_t{1} << place;
    }
  }

  PinListener& listener_;
  std::string command_;
  std::vector<std::string> arguments_;
  std::string scope_;
  std::vector<Net> nets_;
  std::vector<std::string> codes_;  ///< Of each net.
  double tick_ = 1;
  double sample_rate_ = 0;
  bool is_sampled_ = false;
  bool has_definitions_ = false;
  std::unordered_map<std::string, std::vector<Route>> routes_;
  std::string value_;  ///< A vector's, until its code comes.
  PinState state_;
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
