#include "sdi/rtp/reorderer.h"

#include <algorithm>
#include <string_view>
#include <utility>

namespace sdi {
namespace {

constexpr int kSequenceNumbers = 1 << 16;
constexpr int kLongestBurst = 3000;  // MAX_DROPOUT in RFC 3550.
constexpr int kTogether = 100;       // MAX_MISORDER there.
/// One datagram far from the rest has a damaged number. This many close together are a real sequence.
constexpr int kQuorum = 8;
/// A recording that is played again begins among this many datagrams, even if it loses its first.
constexpr int kOpeningDatagrams = 256;
/// In ticks: five seconds of the fastest clock, ST 2022-6's.
constexpr std::uint32_t kLongestPause = 1 << 27;

int steps_between(std::int64_t from, std::uint16_t to) { return static_cast<std::int16_t>(to - from); }

bool are_together(std::uint16_t one, std::uint16_t other) {
  return std::abs(steps_between(one, other)) <= kTogether;
}

/// Tells apart datagrams whose RTP headers agree. ST 2022-6 may name the path in the first byte.
std::uint32_t digest_of(ConstBytes payload) {
  constexpr std::size_t kSampleBytes = 32;
  const std::string_view bytes(reinterpret_cast<const char*>(payload.data()), payload.size());
  return bytes.empty() ? 0 : std::hash<std::string_view>()(bytes.substr(1, kSampleBytes));
}

}  // namespace

RtpPacket Reorderer::Kept::view() const {
  RtpPacket packet = header;
  packet.payload = payload;
  return packet;
}

void Reorderer::SlowPath::note_copy(std::uint16_t sequence, Time first, Time copy) {
  if (!first || !copy) return;
  copies_ = are_together(sequence_, sequence) ? std::min(copies_ + 1, kQuorum) : 1;
  if (sequence == sequence_) copies_ = 1;
  sequence_ = sequence;
  constexpr std::chrono::milliseconds kLongestSkew{450};  // ST 2022-7 class C.
  lag_ = std::clamp<std::chrono::nanoseconds>(*copy - *first, {}, kLongestSkew);
}

Reorderer::Time Reorderer::SlowPath::time_of(std::uint16_t sequence, const Arrival& arrival) {
  if (!arrival.time || copies_ < kQuorum || !are_together(sequence_, sequence)) return arrival.time;
  sequence_ = sequence;
  return *arrival.time - std::min(lag_, *arrival.time);
}

Reorderer::Reorderer(std::function<void(const Delivery&)> output)
    : output_(std::move(output)), history_(kSequenceNumbers) {}

Reorderer::Counts Reorderer::counts() const {
  Counts counts = counts_;
  counts.has_second_path = brought_by_path_[1] > 0;
  const std::uint64_t due = sent_ + counts.lost;
  for (std::size_t path = 0; path < brought_by_path_.size(); ++path)
    counts.lost_on_path[path] = due - std::min(due, brought_by_path_[path]);
  return counts;
}

void Reorderer::push(const RtpPacket& packet, const Arrival& arrival) {
  ++brought_by_path_[arrival.path == 1 ? 1 : 0];
  route(packet, arrival);
}

void Reorderer::finish() {
  while (holds_replay()) replay();
  dismiss_held();
  release(0);
}

std::int64_t Reorderer::number_of(const RtpPacket& packet) const {
  return newest_ + steps_between(newest_, packet.sequence);
}

/// Whether its sender and timestamp suit its number.
bool Reorderer::is_plausible(const RtpPacket& packet, std::int64_t number) const {
  if (packet.sender != sender_) return false;
  if (number > newest_) return packet.timestamp - newest_timestamp_ < kLongestPause;
  if (!has_started_)
    return number >= newest_ - kLongestBurst && newest_timestamp_ - packet.timestamp < kLongestPause;
  return number >= next_ && packet.timestamp - sent_timestamp_ <= newest_timestamp_ - sent_timestamp_;
}

Reorderer::Kind Reorderer::kind_of(const RtpPacket& packet) const {
  const std::int64_t number = number_of(packet);
  if (!is_open_) return Kind::in_sequence;
  if (number == newest_ + 1 && packet.sender == sender_) {
    // A sender that starts again a few numbers back reaches the next number before its strangers are a
    // quorum.
    const bool follows_stranger = !held_.empty() && last_stranger_ == static_cast<std::uint16_t>(newest_);
    if (!follows_stranger || is_plausible(packet, number)) return Kind::in_sequence;
  }

  // The faster of two paths may come back far ahead of the slower.
  const bool has_company = held_.empty() && last_stranger_ && are_together(*last_stranger_, packet.sequence);
  const int reach = has_company ? std::max(kLongestBurst, patience_.window) : kLongestBurst;
  const bool is_due = number <= newest_ + reach && is_plausible(packet, number) && !waiting_.contains(number);
  if (is_due && (repeats_history_ || packet.timestamp == newest_timestamp_)) return Kind::in_sequence;

  // The history tells a copy from a new datagram, however far the copy lags.
  if (const Fate& fate = history_[packet.sequence]; fate.fits(packet)) {
    if (fate.state == Fate::State::taken && fate.digest == digest_of(packet.payload)) return Kind::copy;
    if (fate.state == Fate::State::given_up && !is_due) return Kind::late;
  }
  return is_due ? Kind::in_sequence : Kind::stranger;
}

void Reorderer::route(const RtpPacket& packet, const Arrival& arrival) {
  const Kind kind = kind_of(packet);
  // No second path lags by a whole cycle of sequence numbers, so that many misfits mean a restart.
  if (kind != Kind::in_sequence && ++misfits_in_a_row_ <= kSequenceNumbers)
    return hold(packet, arrival, kind);
  if (kind != Kind::in_sequence) restart();
  misfits_in_a_row_ = 0;
  dismiss_held();
  accept(packet, arrival);
}

void Reorderer::accept(const RtpPacket& packet, const Arrival& arrival) {
  if (!std::exchange(is_open_, true)) first_ = newest_ = packet.sequence;
  const std::int64_t number = number_of(packet);
  Fate& fate = history_[packet.sequence];
  if (fate.state != Fate::State::given_up) repeats_history_ = fate.fits(packet);
  fate = {.arrival = arrival.time,
          .sender = packet.sender,
          .timestamp = packet.timestamp,
          .digest = digest_of(packet.payload),
          .state = Fate::State::taken,
          .is_opening = number - first_ < kOpeningDatagrams};
  sender_ = packet.sender;
  if (number < newest_) {
    ++counts_.reordered;
  } else {
    newest_ = number;
    newest_timestamp_ = packet.timestamp;
  }

  const Time time = slow_path_.time_of(packet.sequence, arrival);
  if (has_started_ && number == next_) {
    send({packet, time}, number);
  } else {
    waiting_.emplace(number, Kept(packet, {time, arrival.path}, Kind::in_sequence));
  }
  release(patience_.window, arrival.time);
}

void Reorderer::release(int window, Time now) {
  while (!waiting_.empty()) {
    const std::int64_t number = waiting_.begin()->first;
    const bool is_due = has_started_ ? number == next_ || newest_ - number >= window
                                     : newest_ - number >= std::min(window, patience_.opening);
    const Time since = waiting_.begin()->second.arrival.time;
    if (!is_due && !(patience_.time && now && since && *now - *since >= *patience_.time)) return;
    const auto node = waiting_.extract(waiting_.begin());
    send({node.mapped().view(), node.mapped().arrival.time}, number);
  }
}

void Reorderer::send(Delivery delivery, std::int64_t number) {
  const std::uint32_t timestamp = delivery.packet.timestamp;
  delivery.is_first = !std::exchange(has_started_, true);
  if (delivery.is_first) {
    // What was sent before the start is late too, when it comes.
    next_ = number - 4 * kOpeningDatagrams;
    sent_timestamp_ = timestamp - kLongestPause / 8;
  } else {
    delivery.lost_before = static_cast<int>(number - next_);
  }
  for (; next_ < number; ++next_) {
    Fate& fate = history_[static_cast<std::uint16_t>(next_)];
    // The slower path may still be bringing the sequence before.
    if (delivery.is_first && fate.state == Fate::State::taken) continue;
    fate = {.sender = sender_,
            .timestamp = sent_timestamp_,
            .leeway = timestamp - sent_timestamp_,
            .state = Fate::State::given_up,
            .is_opening = next_ - first_ < kOpeningDatagrams};
  }
  counts_.lost += delivery.lost_before;
  ++sent_;
  ++next_;
  sent_timestamp_ = timestamp;
  output_(delivery);
}

void Reorderer::hold(const RtpPacket& packet, const Arrival& arrival, Kind kind) {
  const bool is_opening = kind != Kind::stranger && history_[packet.sequence].is_opening;
  if (kind == Kind::copy && !is_opening && held_.empty()) return dismiss(packet, arrival, kind);
  if (is_opening && !replay_begin_) replay_begin_ = held_.size();
  held_.emplace_back(packet, arrival, kind);

  if (replay_begin_) {
    const std::uint16_t begin = held_[*replay_begin_].header.sequence;
    replay_reach_ = std::max(replay_reach_, steps_between(begin, packet.sequence));
    // A slower path would have caught up by now, or the faster one would have brought its next burst.
    const int longest = std::min(static_cast<std::uint16_t>(newest_ - begin) + kTogether,
                                 std::max(patience_.window, 2 * kLongestBurst));
    if (std::cmp_greater(held_.size() - *replay_begin_, longest) && holds_replay()) return replay();
  }
  if (kind == Kind::stranger) weigh_strangers();
  if (held_.size() > kLargestWindow + kTogether) dismiss_held();
}

/// Strangers that come together follow a long loss, or are a new sequence.
void Reorderer::weigh_strangers() {
  const RtpPacket last = held_.back().header;
  last_stranger_ = last.sequence;
  const auto is_company = [&](const Kept& kept, std::uint16_t sequence) {
    return kept.header.sender == last.sender && are_together(kept.header.sequence, sequence);
  };
  const auto recent = std::span(held_).last(std::min<std::size_t>(held_.size(), kTogether));
  const auto company = std::ranges::count_if(recent, [&](const Kept& kept) {
    return kept.kind == Kind::stranger && is_company(kept, last.sequence);
  });
  if (company < kQuorum) return;
  if (holds_replay()) return replay();

  // Held datagrams whose numbers lead up to the strangers join them, even if they looked like copies or late
  // ones.
  std::vector<Kept> newcomers;
  std::vector<Kept> held = std::exchange(held_, {});
  for (auto kept = held.rbegin(); kept != held.rend(); ++kept) {
    const std::uint16_t earliest = newcomers.empty() ? last.sequence : newcomers.back().header.sequence;
    const bool is_theirs = is_company(*kept, earliest) || is_company(*kept, last.sequence);
    (is_theirs ? newcomers : held_).push_back(std::move(*kept));
  }
  dismiss_held();
  if (const std::int64_t number = number_of(last); number <= newest_ || !is_plausible(last, number))
    restart();
  // What looks like a long loss may be the start of a recording too.
  first_ = number_of(last);
  accept(newcomers.back().view(), newcomers.back().arrival);
  for (auto kept = newcomers.rbegin() + 1; kept != newcomers.rend(); ++kept)
    route(kept->view(), kept->arrival);
}

bool Reorderer::holds_replay() const { return replay_begin_ && replay_reach_ >= patience_.shortest_replay; }

void Reorderer::replay() {
  const auto begin = held_.begin() + static_cast<std::ptrdiff_t>(*replay_begin_);
  const std::vector<Kept> again(std::make_move_iterator(begin), std::make_move_iterator(held_.end()));
  held_.erase(begin, held_.end());
  restart();
  for (const Kept& kept : again) route(kept.view(), kept.arrival);
}

void Reorderer::restart() {
  dismiss_held();
  release(0);
  is_open_ = has_started_ = false;
  last_stranger_.reset();
  ++counts_.restarts;
}

void Reorderer::dismiss(const RtpPacket& packet, const Arrival& arrival, Kind kind) {
  ++(kind == Kind::copy ? counts_.duplicates : counts_.late);
  if (kind != Kind::copy) return;
  slow_path_.note_copy(packet.sequence, history_[packet.sequence].arrival, arrival.time);
  const auto first = waiting_.find(number_of(packet));
  if (first != waiting_.end() && first->second.header.timestamp == packet.timestamp &&
      first->second.payload.size() < packet.payload.size())
    first->second.payload.assign(packet.payload.begin(), packet.payload.end());
}

void Reorderer::dismiss_held() {
  for (const Kept& kept : held_) dismiss(kept.view(), kept.arrival, kept.kind);
  held_.clear();
  replay_begin_.reset();
  replay_reach_ = 0;
}

}  // namespace sdi
