#pragma once

#include <string_view>
#include <vector>

#include "tests/support/signals.h"

namespace sdi::fuzz {

using test::ByteVector;
using Seeds = std::vector<ByteVector>;

/// A parser under test. It may throw sdi::Error; anything else that goes wrong is a fault.
struct Target {
  std::string_view name;
  void (*run)(ConstBytes input);
  /// Valid inputs, from which a fuzzer starts.
  Seeds (*seeds)();
};

std::vector<Target> word_targets();
std::vector<Target> file_targets();
std::vector<Target> ancillary_targets();
std::vector<Target> network_targets();
std::vector<Target> waveform_targets();

inline std::vector<Target> all_targets() {
  std::vector<Target> all;
  for (const auto& some :
       {word_targets(), file_targets(), ancillary_targets(), network_targets(), waveform_targets()})
    all.insert(all.end(), some.begin(), some.end());
  return all;
}

inline void run_once(const Target& target, ConstBytes input) {
  try {
    target.run(input);
  } catch (const Error&) {
    // A clear refusal is a right answer.
  }
}

/// Takes a fuzzer's choices from the front of its input. They are zero once that runs out.
class Choices {
 public:
  explicit Choices(ConstBytes input) : rest_(input) {}

  /// From 0 to `count` - 1.
  std::size_t below(std::size_t count) {
    std::size_t value = 0;
    for (std::size_t range = 1; range < count; range <<= 8)
      value = value << 8 | (rest_.empty() ? 0 : take(1)[0]);
    return value % count;
  }

  ConstBytes take(std::size_t count) {
    const ConstBytes taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  ConstBytes rest() const { return rest_; }

 private:
  ConstBytes rest_;
};

/// The first byte gives the size of the chunks.
template <class Push>
void in_chunks(ConstBytes input, Push push) {
  Choices choices(input);
  const std::size_t size = std::size_t{1} << (choices.below(13) + 4);
  while (!choices.rest().empty()) {
    const ConstBytes chunk = choices.take(size);
    push(ByteVector(chunk.begin(), chunk.end()));
  }
}

inline ByteVector as_seed(ConstBytes stream) { return test::joined({ByteVector{5}, stream}); }

/// Two frames of a raster small enough to fuzz whole.
ByteVector tiny_frames(Family family, Packing packing = Packing::u16le);

}  // namespace sdi::fuzz
