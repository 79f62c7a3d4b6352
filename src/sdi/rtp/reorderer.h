#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "sdi/rtp/rtp_packet.h"

namespace sdi {

/// When and how a datagram came.
struct Arrival {
  std::optional<std::chrono::nanoseconds> time;
  int path = 0;  ///< 1 for the second of two (ST 2022-7), if that is known.
};

/// Puts the datagrams of any RTP stream in order of sequence number, once each. They may come over two
/// paths, and their sender may start again.
class Reorderer {
 public:
  /// The most that 16-bit sequence numbers can keep apart, less a margin.
  static constexpr int kLargestWindow = 30000;

  /// In datagrams.
  struct Patience {
    /// A missing datagram is waited for until this many later ones have come.
    int window = kLargestWindow;
    /// The same at the start, since the first to come need not be the first that was sent.
    int opening = 512;
    /// Fewer copies than this in a row are a second path, and never a recording that is played again.
    int shortest_replay = 256;
    /// If set, a datagram also stops waiting once another arrives this much later.
    std::optional<std::chrono::nanoseconds> time;
  };

  struct Counts {
    std::uint64_t lost = 0;
    std::uint64_t reordered = 0;
    std::uint64_t duplicates = 0;
    std::uint64_t late = 0;  ///< They came after they had been given up, or belong to no sequence.
    std::uint64_t restarts = 0;
    /// What each path has not brought, whether the other has or not.
    std::array<std::uint64_t, 2> lost_on_path{};
    bool has_second_path = false;
  };

  struct Delivery {
    RtpPacket packet;
    /// When it came. If only the slower path brought it, when the faster one would have.
    std::optional<std::chrono::nanoseconds> time;
    int lost_before = 0;    ///< How many were given up just before it.
    bool is_first = false;  ///< Of a sequence: nothing ties it to those before.
  };

  explicit Reorderer(std::function<void(const Delivery&)> output);

  void set_patience(const Patience& patience) { patience_ = patience; }
  void push(const RtpPacket& packet, const Arrival& arrival = {});
  /// Gives up on all that is missing.
  void finish();

  Counts counts() const;

 private:
  using Time = std::optional<std::chrono::nanoseconds>;

  /// How a datagram stands to the sequence that is being followed.
  /// A stranger is none of the others: its number is damaged, or it follows a long loss or a restart.
  enum class Kind : std::uint8_t { in_sequence, copy, late, stranger };

  struct Kept {
    Kept(const RtpPacket& packet, const Arrival& how, Kind as)
        : header(packet), payload(packet.payload.begin(), packet.payload.end()), arrival(how), kind(as) {}
    RtpPacket view() const;

    RtpPacket header;
    std::vector<std::uint8_t> payload;
    Arrival arrival;
    Kind kind;
  };

  /// What became of a sequence number the last time that it was due.
  struct Fate {
    enum class State : std::uint8_t { unknown, taken, given_up };

    Time arrival;
    std::uint32_t sender = 0;
    std::uint32_t timestamp = 0;
    std::uint32_t leeway = 0;  ///< The timestamp of one given up is at most this much later.
    std::uint32_t digest = 0;
    State state = State::unknown;
    bool is_opening = false;

    bool fits(const RtpPacket& packet) const {
      return state != State::unknown && packet.sender == sender && packet.timestamp - timestamp <= leeway;
    }
  };

  /// Follows the copies that the slower of two paths brings, to know how much slower it is.
  class SlowPath {
   public:
    void note_copy(std::uint16_t sequence, Time first, Time copy);
    /// The time at which a datagram that is no copy came, or would have come on the faster path.
    Time time_of(std::uint16_t sequence, const Arrival& arrival);

   private:
    std::uint16_t sequence_ = 0;
    int copies_ = 0;
    std::chrono::nanoseconds lag_{};
  };

  std::int64_t number_of(const RtpPacket& packet) const;
  bool is_plausible(const RtpPacket& packet, std::int64_t number) const;
  Kind kind_of(const RtpPacket& packet) const;
  void route(const RtpPacket& packet, const Arrival& arrival);
  void accept(const RtpPacket& packet, const Arrival& arrival);
  void release(int window, Time now = std::nullopt);
  void send(Delivery delivery, std::int64_t number);

  void hold(const RtpPacket& packet, const Arrival& arrival, Kind kind);
  void weigh_strangers();
  bool holds_replay() const;
  void replay();
  void restart();
  void dismiss(const RtpPacket& packet, const Arrival& arrival, Kind kind);
  void dismiss_held();

  std::function<void(const Delivery&)> output_;
  Patience patience_;
  std::vector<Fate> history_;
  std::map<std::int64_t, Kept> waiting_;

  bool is_open_ = false;      ///< A datagram of this sequence has come.
  bool has_started_ = false;  ///< One has gone out.
  std::int64_t first_ = 0;
  std::int64_t next_ = 0;
  std::int64_t newest_ = 0;
  std::uint32_t sender_ = 0;
  std::uint32_t sent_timestamp_ = 0;
  std::uint32_t newest_timestamp_ = 0;
  /// The last new datagram had the timestamp that the history has for its number, so a match does not prove a
  /// copy.
  bool repeats_history_ = false;
  SlowPath slow_path_;

  /// What has come since the last datagram in sequence, and may yet prove to begin another.
  std::vector<Kept> held_;
  std::optional<std::size_t> replay_begin_;
  int replay_reach_ = 0;
  int misfits_in_a_row_ = 0;
  std::optional<std::uint16_t> last_stranger_;

  Counts counts_;
  std::uint64_t sent_ = 0;
  std::array<std::uint64_t, 2> brought_by_path_{};
};

}  // namespace sdi
