#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "sdi/rtp/hbrmt.h"

namespace sdi {

/// Puts datagrams in order of sequence number, once each.
class Reorderer {
 public:
  /// The most that 16-bit sequence numbers can keep apart, less a margin.
  static constexpr int kLargestWindow = 30000;

  struct Counts {
    std::uint64_t lost = 0;
    std::uint64_t reordered = 0;
    std::uint64_t duplicates = 0;
    std::uint64_t late = 0;  ///< They came after they had been given up, or belong to no sequence.
    std::uint64_t restarts = 0;
  };

  /// Gets each datagram in order, with the number that were given up just before it. That is -1 for the first
  /// of a sequence.
  using Output = std::function<void(const HbrmtDatagram&, int lost_before)>;

  explicit Reorderer(Output output) : output_(std::move(output)), history_(std::size_t{1} << 16) {}

  /// A missing datagram is waited for until `window` later ones have come.
  void push(const HbrmtDatagram& datagram, int window);
  void finish();

  const Counts& counts() const { return counts_; }

 private:
  struct Kept {
    explicit Kept(const HbrmtDatagram& datagram)
        : header(datagram), payload(datagram.payload.begin(), datagram.payload.end()) {}
    HbrmtDatagram view() const;

    HbrmtDatagram header;
    std::vector<std::uint8_t> payload;
  };

  /// What became of a sequence number the last time that it was due.
  struct Fate {
    enum class Kind : std::uint8_t { unknown, sent, given_up };

    std::uint32_t timestamp = 0;
    Kind kind = Kind::unknown;
  };

  void take_stranger(const HbrmtDatagram& datagram, int window);
  void release(int window);
  void send(const HbrmtDatagram& datagram, std::int64_t number);

  Output output_;
  std::vector<Fate> history_;
  std::map<std::int64_t, Kept> waiting_;
  std::vector<Kept> strangers_;
  bool has_started_ = false;
  std::uint32_t sender_ = 0;  ///< Of the last datagram that was in sequence.
  std::int64_t next_ = 0;
  std::int64_t newest_ = 0;
  Counts counts_;
};

}  // namespace sdi
