#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace sdi::pins {

/// A VCD's variable or a CSV's column, of up to 64 pins.
struct Net {
  std::string scope;  ///< Such as "bench.camera", or empty.
  std::string name;
  int width = 1;
  int low = 0;              ///< The number of its least significant pin, as in data[9:2].
  std::size_t changes = 0;  ///< At the start of the capture.

  /// From a name such as top/data[9:0] or D[7..0]. Nothing if it has no range.
  static std::optional<Net> of_range(std::string_view name);
};

struct Pin {
  std::size_t net = 0;
  int bit = 0;  ///< From the least significant.

  bool operator==(const Pin&) const = default;
};

/// From the least significant bit of the last lane.
using PinList = std::vector<Pin>;

/// One to four lanes of 8 or 10 bits.
constexpr bool is_bus_width(std::size_t pins) {
  return pins > 0 && (pins % 8 == 0 || pins % 10 == 0) && pins <= 40;
}

/// The bits on each lane of a bus of that many pins.
constexpr int lane_bits_of(std::size_t pins) { return pins % 10 == 0 ? 10 : 8; }

/// Finds pins by their names. Its errors list the nets.
class PinNames {
 public:
  /// `nets` must outlive this.
  explicit PinNames(const std::vector<Net>& nets);

  /// `role` is for the error.
  Pin one_pin(const std::string& name, std::string_view role) const;
  /// Pins, buses and ranges between commas, the most significant first.
  PinList listed_data(std::string_view list) const;

  std::optional<Pin> likely_clock() const;
  /// Leaves out `clock`. An analyser's numbered channels are all given, even if they are more than a bus has.
  PinList likely_data(std::optional<Pin> clock) const;
  /// The first `count` buses that change, those with likely names first.
  std::vector<PinList> busy_buses(std::size_t count) const;

 private:
  /// Vectors or single pins whose names differ only in their numbers.
  struct Bus {
    std::string stem;
    std::vector<std::pair<int, std::size_t>> parts;  ///< The lowest number of each net, in order.
    std::size_t width = 0;
  };

  std::string path_of(const Bus& bus) const;
  PinList pins_of(std::initializer_list<const Bus*> buses) const;
  int rank_of(const Bus& bus) const;
  const Bus* lane(std::initializer_list<std::string_view> names) const;
  PinList named(const std::string& name) const;
  [[noreturn]] void fail(const std::string& problem) const;

  const std::vector<Net>& nets_;
  std::vector<Bus> buses_;
};

/// The nets that `pins` belong to, from the last pin, for a message.
std::string names_of(const std::vector<Net>& nets, const PinList& pins);

}  // namespace sdi::pins
