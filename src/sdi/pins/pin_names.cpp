#include "sdi/pins/pin_names.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "sdi/api.h"
#include "sdi/raster/listing.h"
#include "sdi/text/strings.h"

namespace sdi::pins {
namespace {

using Names = std::initializer_list<std::string_view>;

constexpr std::size_t kMostPins = 62;

/// In lower case with dots between scopes, since tools differ in how they spell a hierarchy.
std::string plain_name(std::string_view name) {
  std::string plain = lower_case(name);
  std::erase_if(plain, [](char c) { return c == ' ' || c == '\\' || c == '"'; });
  std::ranges::replace_if(
      plain, [](char c) { return c == '/' || c == '|'; }, '.');
  return plain;
}

struct NumberedName {
  std::string stem;
  std::optional<int> number;
};

NumberedName split_number(std::string_view name) {
  std::string stem = plain_name(name);
  if (stem.ends_with(']') || stem.ends_with(')') || stem.ends_with('>')) stem.pop_back();
  const std::size_t first_digit = stem.find_last_not_of("0123456789") + 1;
  if (first_digit == stem.size() || stem.size() - first_digit > 3) return {plain_name(name), std::nullopt};
  const int number = std::stoi(stem.substr(first_digit));
  stem.resize(first_digit);
  stem.resize(stem.find_last_not_of("_[(<") + 1);
  return {stem, number};
}

std::string listed(const std::vector<std::string>& names, std::size_t all) {
  constexpr std::size_t kLongestName = 60;
  std::string list =
      listing(names, ", ", [](const std::string& name) { return printable(name.substr(0, kLongestName)); });
  if (all > names.size()) list += fmt::format(" and {} more", all - names.size());
  return names.empty() ? "nothing" : list;
}

bool has_name(const std::string& path, const std::string& wanted) {
  return ("." + path).ends_with("." + wanted);
}

bool mentions(std::string_view name, Names parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return name.find(part) != name.npos; });
}

std::string_view last_part(std::string_view path) { return path.substr(path.rfind('.') + 1); }

}  // namespace

std::optional<Net> Net::of_range(std::string_view name) {
  const std::size_t open = name.rfind('[');
  if (open == name.npos || !name.ends_with(']')) return std::nullopt;
  const std::string_view range = name.substr(open + 1, name.size() - open - 2);
  const std::size_t mark = range.find_first_of(":.");
  if (mark == range.npos) return std::nullopt;
  const auto left = whole_number<std::uint16_t>(range.substr(0, mark));
  const auto right = whole_number<std::uint16_t>(range.substr(range.find_last_of(":.") + 1));
  if (!left || !right) return std::nullopt;
  return Net{"", std::string(trimmed(name.substr(0, open))), std::abs(*left - *right) + 1,
             std::min(*left, *right)};
}

PinNames::PinNames(const std::vector<Net>& nets) : nets_(nets) {
  std::map<std::tuple<std::string_view, std::string, bool>, std::size_t> places;
  for (std::size_t i = 0; i < nets.size(); ++i) {
    const Net& net = nets[i];
    const NumberedName name =
        net.width > 1 ? NumberedName{plain_name(net.name), net.low} : split_number(net.name);
    if (!name.number) continue;
    const auto [place, is_new] =
        places.emplace(std::tuple(std::string_view(net.scope), name.stem, net.width > 1), buses_.size());
    if (is_new) buses_.push_back({name.stem});
    buses_[place->second].parts.emplace_back(*name.number, i);
  }
  for (Bus& bus : buses_) {
    std::ranges::sort(bus.parts);
    const auto twins = std::ranges::unique(bus.parts, {}, &std::pair<int, std::size_t>::first);
    bus.parts.erase(twins.begin(), twins.end());
    for (const auto& [number, net] : bus.parts) bus.width += nets[net].width;
  }
}

std::string PinNames::path_of(const Bus& bus) const {
  return plain_name(nets_[bus.parts[0].second].scope) + "." + bus.stem;
}

PinList PinNames::pins_of(std::initializer_list<const Bus*> buses) const {
  PinList pins;
  for (const Bus* const bus : buses) {
    for (const auto& [number, net] : bus->parts) {
      for (int bit = 0; bit < nets_[net].width; ++bit) pins.push_back({net, bit});
    }
  }
  return pins;
}

Pin PinNames::one_pin(const std::string& name, std::string_view role) const {
  const PinList pins = named(name);
  if (pins.size() != 1)
    fail(fmt::format("The {} must be one pin, and \"{}\" is {}.", role, printable(name), pins.size()));
  return pins[0];
}

PinList PinNames::listed_data(std::string_view list) const {
  PinList pins;
  while (!list.empty() && pins.size() <= kMostPins) {
    const std::string_view item = list.substr(0, list.find(','));
    list.remove_prefix(std::min(list.size(), item.size() + 1));
    const PinList more = named(std::string(trimmed(item)));
    pins.insert(pins.begin(), more.begin(), more.end());
  }
  if (!is_bus_width(pins.size()))
    fail(fmt::format("{} data pins were named, and a bus has one to four lanes of 8 or 10.", pins.size()));
  return pins;
}

std::optional<Pin> PinNames::likely_clock() const {
  constexpr std::size_t kChangesOfAFlag = 2;
  std::optional<Pin> best;
  int best_rank = 0;
  for (std::size_t i = 0; i < nets_.size(); ++i) {
    if (nets_[i].width != 1 || nets_[i].changes <= kChangesOfAFlag) continue;
    const std::string name(last_part(plain_name(nets_[i].name)));
    const bool is_clock = mentions(name, {"clk", "clock"}) || name == "ck" || name == "cka" || name == "llc";
    const bool is_of_video = mentions(name, {"pclk", "pix", "vid", "656", "1120", "llc", "27"});
    const int rank = !is_clock ? 0 : is_of_video ? 3 : name == "clk" || name == "clock" ? 2 : 1;
    if (rank > best_rank) best = Pin{i, 0};
    best_rank = std::max(best_rank, rank);
  }
  return best;
}

PinList PinNames::likely_data(std::optional<Pin> clock) const {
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
  if (!best || is_tied) {
    fail(fmt::format("No bus holds timing references, and {} named as the data. Name it with data-pins.",
                     best ? "more than one could be" : "none is"));
  }
  PinList pins = pins_of({best});
  std::erase(pins, clock);
  return pins;
}

std::vector<PinList> PinNames::busy_buses(std::size_t count) const {
  std::vector<const Bus*> busy;
  for (const Bus& bus : buses_) {
    if (std::ranges::any_of(bus.parts, [&](const auto& part) { return nets_[part.second].changes > 2; }))
      busy.push_back(&bus);
  }
  std::ranges::stable_sort(busy, std::greater{}, [&](const Bus* bus) { return rank_of(*bus); });
  std::vector<PinList> lists;
  for (const Bus* const bus : std::span(busy).first(std::min(count, busy.size())))
    lists.push_back(pins_of({bus}));
  return lists;
}

int PinNames::rank_of(const Bus& bus) const {
  // An analyser's numbered channels may include the clock and idle inputs.
  const bool are_channels = bus.width >= 8 && bus.width <= kMostPins && bus.parts.size() == bus.width;
  if (!are_channels && (!is_bus_width(bus.width) || bus.width > 30)) return is_bus_width(bus.width) ? 1 : 0;
  const std::string_view stem = last_part(bus.stem);
  if (stem == "data" || stem == "d") return 4;
  return mentions(stem, {"dat", "vid", "656", "1120", "word", "dout", "pix", "bus"}) ? 3 : 2;
}

/// A bus of 8 or 10 pins whose name is one of `names`, alone or as a part between underscores.
const PinNames::Bus* PinNames::lane(Names names) const {
  for (const Bus& bus : buses_) {
    if (bus.width != 8 && bus.width != 10) continue;
    for (const std::string_view name : names) {
      if (mentions(fmt::format("_{}_", last_part(bus.stem)), {fmt::format("_{}_", name)})) return &bus;
    }
  }
  return nullptr;
}

PinList PinNames::named(const std::string& name) const {
  const std::string wanted = plain_name(name);
  for (std::size_t i = 0; i < nets_.size(); ++i) {
    if (nets_[i].width == 1 && has_name(plain_name(nets_[i].scope + "." + nets_[i].name), wanted))
      return {{i, 0}};
  }
  for (const Bus& bus : buses_) {
    if (has_name(path_of(bus), wanted)) return pins_of({&bus});
  }
  const std::size_t dots = name.find("..");
  NumberedName first = split_number(name.substr(0, dots));
  std::optional<int> last = dots == name.npos ? first.number : split_number(name.substr(dots + 2)).number;
  if (const std::optional<Net> range = Net::of_range(name))
    std::tie(first.stem, first.number, last) =
        std::tuple(plain_name(range->name), range->low + range->width - 1, range->low);
  for (const Bus& bus : buses_) {
    if (!first.number || !last || !has_name(path_of(bus), first.stem)) continue;
    const auto [low, high] = std::minmax(*first.number, *last);
    PinList pins;
    for (const auto& [number, net] : bus.parts) {
      for (int bit = std::max(low - number, 0); bit < nets_[net].width && number + bit <= high; ++bit)
        pins.push_back({net, bit});
    }
    if (*first.number < *last) std::ranges::reverse(pins);
    if (std::ssize(pins) == high - low + 1) return pins;
  }
  fail(fmt::format("There is no pin named \"{}\".", printable(name)));
}

void PinNames::fail(const std::string& problem) const {
  constexpr std::size_t kMostNames = 40;
  std::vector<std::string> names;
  for (const Net& net : std::span(nets_).first(std::min(nets_.size(), kMostNames))) {
    const std::string path = net.scope.empty() ? net.name : net.scope + "." + net.name;
    names.push_back(net.width > 1 ? fmt::format("{} ({} bits)", path, net.width) : path);
  }
  throw Error(fmt::format("{} The capture has {}.", problem, listed(names, nets_.size())));
}

std::string names_of(const std::vector<Net>& nets, const PinList& pins) {
  std::vector<std::string> names;
  for (std::size_t end = pins.size(), first = end; end > 0; end = first) {
    const Pin top = pins[--first];
    while (first > 0 && pins[first - 1] == Pin{top.net, pins[first].bit - 1}) --first;
    const Net& net = nets[top.net];
    names.push_back(top.bit - pins[first].bit + 1 == net.width
                        ? net.name
                        : fmt::format("{}[{}:{}]", net.name, net.low + top.bit, net.low + pins[first].bit));
  }
  return listed(names, names.size());
}

}  // namespace sdi::pins
