#include "sdi/pins/pin_names.h"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>
#include <map>

#include "sdi/api.h"
#include "sdi/pins/pin_text.h"

namespace sdi::pins {
namespace {

using Names = std::initializer_list<std::string_view>;

/// A vector, or single pins whose names differ only in a number at the end.
struct Bus {
  std::string scope;
  std::string stem;
  std::map<int, Pin> pins;
};

struct NumberedName {
  std::string stem;
  std::optional<int> number;
};

NumberedName split_number(std::string_view name) {
  std::string stem = lower_case(trimmed(name));
  if (stem.ends_with(']') || stem.ends_with(')') || stem.ends_with('>')) stem.pop_back();
  const std::size_t first_digit = stem.find_last_not_of("0123456789") + 1;
  if (first_digit == stem.size() || stem.size() - first_digit > 3) return {lower_case(name), std::nullopt};
  const int number = std::stoi(stem.substr(first_digit));
  stem.resize(first_digit);
  stem.resize(stem.find_last_not_of(" _[(<") + 1);
  return {stem, number};
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t kMostNames = 40;
  constexpr std::size_t kLongestName = 60;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), kMostNames); ++i)
    list += (i > 0 ? ", " : "") + names[i].substr(0, kLongestName);
  std::ranges::replace_if(
      list, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  if (names.size() > kMostNames) list += fmt::format(" and {} more", names.size() - kMostNames);
  return names.empty() ? "nothing" : list;
}

std::string path_of(const std::string& scope, const std::string& name) {
  return lower_case(scope.empty() ? name : scope + "." + name);
}

bool has_name(const std::string& scope, const std::string& name, const std::string& wanted) {
  return ("." + path_of(scope, name)).ends_with("." + wanted);
}

bool mentions(std::string_view name, Names parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return name.find(part) != name.npos; });
}

class PinFinder {
 public:
  explicit PinFinder(const std::vector<Net>& nets) : nets_(nets) {}

  std::optional<Pin> find_clock(const std::string& name) const {
    if (!name.empty()) {
      const std::vector<Pin> pins = named(lower_case(trimmed(name)));
      if (pins.size() != 1)
        fail(fmt::format("The clock must be one pin, and \"{}\" is {}.", name, pins.size()));
      return pins[0];
    }
    std::optional<Pin> best;
    int best_rank = 0;
    for (std::size_t i = 0; i < nets_.size(); ++i) {
      const std::string lower = lower_case(nets_[i].name);
      if (nets_[i].width != 1) continue;
      const bool is_clock =
          mentions(lower, {"clk", "clock"}) || lower == "ck" || lower == "cka" || lower == "llc";
      const bool is_of_video = mentions(lower, {"pclk", "pix", "vid", "656", "1120", "llc", "27"});
      const int rank = !is_clock ? 0 : is_of_video ? 3 : lower == "clk" || lower == "clock" ? 2 : 1;
      if (rank > best_rank) best = Pin{i, 0};
      best_rank = std::max(best_rank, rank);
    }
    return best;
  }

  void gather_buses(std::optional<Pin> clock) {
    std::map<std::string, std::size_t> places;
    for (std::size_t i = 0; i < nets_.size(); ++i) {
      const Net& net = nets_[i];
      if (net.width > 1) {
        Bus& bus = buses_.emplace_back(Bus{net.scope, lower_case(net.name), {}});
        for (int bit = 0; bit < net.width; ++bit) bus.pins[bit] = {i, bit};
      } else if (const NumberedName name = split_number(net.name); name.number && clock != Pin{i, 0}) {
        const auto [place, is_new] = places.emplace(path_of(net.scope, name.stem), buses_.size());
        if (is_new) buses_.push_back({net.scope, name.stem, {}});
        buses_[place->second].pins.emplace(*name.number, Pin{i, 0});
      }
    }
  }

  std::vector<Pin> listed_data(std::string_view list) const {
    std::vector<Pin> pins;
    while (!list.empty() && pins.size() <= kMostPins) {
      const std::string_view item = list.substr(0, list.find(','));
      list.remove_prefix(std::min(list.size(), item.size() + 1));
      const std::vector<Pin> more = named(lower_case(trimmed(item)));
      pins.insert(pins.begin(), more.begin(), more.end());
    }
    if (!is_bus_width(pins.size()))
      fail(fmt::format("{} data pins were named, and a bus has 8, 10, 16, 20, 24 or 30.", pins.size()));
    return pins;
  }

  std::vector<Pin> find_data() const {
    // BT.1120 Table 21: Y is on XD and C on ZD, and the 30-bit bus adds YD.
    const Bus* const x = lane({"xd"});
    const Bus* const y = lane({"yd"});
    const Bus* const z = lane({"zd"});
    if (x && y && z) return pins_of({z, y, x});
    if (x && z) return pins_of({x, z});
    const Bus* const luma = lane({"y", "luma"});
    const Bus* const chroma = lane({"c", "chroma", "cbcr", "crcb", "uv"});
    if (luma && chroma) return pins_of({luma, chroma});

    const Bus* best = nullptr;
    bool is_tied = false;
    for (const Bus& bus : buses_) {
      if (best && rank_of(bus) == rank_of(*best) && bus.stem != best->stem) is_tied = true;
      if (rank_of(bus) > (best ? rank_of(*best) : 0)) {
        best = &bus;
        is_tied = false;
      }
    }
    if (!best) fail("No data bus was found by its name. Name its pins with data-pins.");
    if (is_tied) fail("More than one bus could be the data. Name it with data-pins.");
    return pins_of({best});
  }

  [[noreturn]] void fail(const std::string& problem) const {
    std::vector<std::string> names;
    for (const Net& net : nets_) {
      const std::string path = net.scope.empty() ? net.name : net.scope + "." + net.name;
      names.push_back(net.width > 1 ? fmt::format("{} ({} bits)", path, net.width) : path);
    }
    throw Error(fmt::format("{} The capture has {}.", problem, listed(names)));
  }

 private:
  static constexpr std::size_t kMostPins = 63;

  static std::vector<Pin> pins_of(std::initializer_list<const Bus*> buses) {
    std::vector<Pin> pins;
    for (const Bus* const bus : buses) {
      for (const auto& [number, pin] : bus->pins) pins.push_back(pin);
    }
    return pins;
  }

  int rank_of(const Bus& bus) const {
    // An analyser's numbered channels may include the clock and idle inputs.
    const std::size_t width = bus.pins.size();
    const bool are_channels =
        width >= 8 && width <= kMostPins && nets_[bus.pins.begin()->second.net].width == 1;
    if (!is_bus_width(width) && !are_channels) return 0;
    if (bus.stem == "data" || bus.stem == "d") return 3;
    return mentions(bus.stem, {"dat", "vid", "656", "1120", "word", "dout", "pix", "bus"}) ? 2 : 1;
  }

  /// A bus of 8 or 10 pins whose name is one of `names`, alone or as a part between underscores.
  const Bus* lane(Names names) const {
    for (const Bus& bus : buses_) {
      if (bus.pins.size() != 8 && bus.pins.size() != 10) continue;
      for (const std::string_view name : names) {
        if (mentions("_" + bus.stem + "_", {fmt::format("_{}_", name)})) return &bus;
      }
    }
    return nullptr;
  }

  std::vector<Pin> named(const std::string& name) const {
    for (std::size_t i = 0; i < nets_.size(); ++i) {
      if (nets_[i].width == 1 && has_name(nets_[i].scope, nets_[i].name, name)) return {{i, 0}};
    }
    const std::size_t dots = name.find("..");
    const NumberedName first = split_number(name.substr(0, dots));
    const std::optional<int> last =
        dots == name.npos ? first.number : split_number(name.substr(dots + 2)).number;
    for (const Bus& bus : buses_) {
      if (has_name(bus.scope, bus.stem, name)) return pins_of({&bus});
    }
    for (const Bus& bus : buses_) {
      if (!first.number || !last || !has_name(bus.scope, bus.stem, first.stem)) continue;
      std::vector<Pin> pins;
      for (int n = *last; bus.pins.contains(n); n += *first.number > *last ? 1 : -1) {
        pins.push_back(bus.pins.at(n));
        if (n == *first.number) return pins;
      }
    }
    fail(fmt::format("There is no pin named \"{}\".", name));
  }

  const std::vector<Net>& nets_;
  std::vector<Bus> buses_;
};

}  // namespace

PinChoice choose_pins(const std::vector<Net>& nets, const std::string& clock, const std::string& data) {
  PinFinder finder(nets);
  const std::optional<Pin> clock_pin = finder.find_clock(clock);
  finder.gather_buses(clock_pin);
  PinChoice choice{data.empty() ? finder.find_data() : finder.listed_data(data), clock_pin.has_value()};
  if (clock_pin) {
    choice.pins.push_back(*clock_pin);
  } else if (!data.empty() || nets[choice.pins[0].net].width > 1 || is_bus_width(choice.pins.size())) {
    // The clock is not among the data, so it is the busiest of the other single pins.
    const std::size_t data_pins = choice.pins.size();
    for (std::size_t i = 0; i < nets.size() && choice.pins.size() < 64; ++i) {
      if (nets[i].width == 1 && std::ranges::count(choice.pins, Pin{i, 0}) == 0)
        choice.pins.push_back({i, 0});
    }
    if (choice.pins.size() > data_pins) choice.data_pins = data_pins;
  }
  return choice;
}

std::string names_of(const std::vector<Net>& nets, const std::vector<Pin>& pins) {
  std::vector<std::string> names;
  for (std::size_t i = pins.size(); i-- > 0;) {
    if (i + 1 == pins.size() || pins[i].net != pins[i + 1].net) names.push_back(nets[pins[i].net].name);
  }
  return listed(names);
}

}  // namespace sdi::pins
