#include "sdi/rtp/reorderer.h"

#include <algorithm>
#include <utility>

namespace sdi {

HbrmtDatagram Reorderer::Kept::view() const {
  HbrmtDatagram datagram = header;
  datagram.payload = payload;
  return datagram;
}

void Reorderer::push(const HbrmtDatagram& datagram, int window) {
  // The timestamp tells a copy from a new datagram, however far the copy lags.
  const Fate fate = history_[datagram.sequence];
  if (fate.kind == Fate::Kind::sent && fate.timestamp == datagram.timestamp &&
      datagram.sequence != static_cast<std::uint16_t>(next_)) {
    ++counts_.duplicates;
    return;
  }
  if (!has_started_ && waiting_.empty()) newest_ = datagram.sequence;
  const std::int64_t number = newest_ + static_cast<std::int16_t>(datagram.sequence - newest_);
  if (has_started_ && number < next_ && fate.kind == Fate::Kind::given_up) {
    ++counts_.late;
    return;
  }
  constexpr int kLongestBurst = 3000;  // MAX_DROPOUT in RFC 3550.
  if (number > newest_ + kLongestBurst || number < (has_started_ ? next_ : newest_ - kLongestBurst))
    return take_stranger(datagram, window);

  counts_.late += std::exchange(strangers_, {}).size();
  sender_ = datagram.sender;
  if (has_started_ && number == next_ && waiting_.empty()) {
    newest_ = number;
    return send(datagram, number);
  }
  const auto [place, is_new] = waiting_.try_emplace(number, datagram);
  if (!is_new && datagram.payload.size() > place->second.payload.size()) place->second = Kept(datagram);
  counts_.duplicates += is_new ? 0 : 1;
  counts_.reordered += is_new && number < newest_ ? 1 : 0;
  newest_ = std::max(newest_, number);
  release(window);
}

/// One datagram far from the rest has a damaged number. Several together follow a long loss or a new sender.
void Reorderer::take_stranger(const HbrmtDatagram& datagram, int window) {
  constexpr std::size_t kQuorum = 8;
  constexpr int kTogether = 100;
  if (!strangers_.empty() &&
      std::abs(static_cast<std::int16_t>(datagram.sequence - strangers_[0].header.sequence)) > kTogether) {
    counts_.late += std::exchange(strangers_, {}).size();
  }
  strangers_.emplace_back(datagram);
  if (strangers_.size() < kQuorum) return;

  const std::vector<Kept> newcomers = std::exchange(strangers_, {});
  if (const int ahead = static_cast<std::int16_t>(datagram.sequence - newest_);
      ahead > 0 && datagram.sender == sender_) {
    newest_ += ahead - kTogether;
  } else {
    finish();
    std::ranges::fill(history_, Fate{});
    has_started_ = false;
    ++counts_.restarts;
  }
  for (const Kept& newcomer : newcomers) push(newcomer.view(), window);
}

void Reorderer::release(int window) {
  // The first datagram to come need not be the first that was sent.
  constexpr int kOpeningWindow = 512;
  while (!waiting_.empty()) {
    const auto& [number, kept] = *waiting_.begin();
    const bool is_due = has_started_ ? number == next_ || newest_ - number >= window
                                     : newest_ - number >= std::min(window, kOpeningWindow);
    if (!is_due) return;
    const auto node = waiting_.extract(waiting_.begin());
    send(node.mapped().view(), node.key());
  }
}

void Reorderer::finish() { release(0); }

void Reorderer::send(const HbrmtDatagram& datagram, std::int64_t number) {
  const int lost = has_started_ ? static_cast<int>(number - next_) : -1;
  for (int i = 0; i < lost; ++i) history_[static_cast<std::uint16_t>(next_ + i)].kind = Fate::Kind::given_up;
  // What came before the start is late too, when it comes.
  for (int i = 1; !has_started_ && i < 1000; ++i)
    history_[static_cast<std::uint16_t>(number - i)].kind = Fate::Kind::given_up;
  history_[datagram.sequence] = {datagram.timestamp, Fate::Kind::sent};
  counts_.lost += std::max(lost, 0);
  has_started_ = true;
  next_ = number + 1;
  output_(datagram, lost);
}

}  // namespace sdi
