#include "sdi/anc/captions.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <numeric>
#include <optional>
#include <utility>

namespace sdi {
namespace {

struct CdpRate {
  Rational rate;
  std::size_t cc_count = 0;
};

/// By rate code, from 1. CEA-708 has 600 triplets a second.
constexpr std::array<CdpRate, 8> kCdpRates{{{{24000, 1001}, 25},
                                            {{24}, 25},
                                            {{25}, 24},
                                            {{30000, 1001}, 20},
                                            {{30}, 20},
                                            {{50}, 12},
                                            {{60000, 1001}, 10},
                                            {{60}, 10}}};

constexpr std::size_t kLeastCdpBytes = 11;
constexpr std::uint8_t kCdpFooter = 0x74;
constexpr std::uint8_t kFirstFieldLine21 = 0x8C;
constexpr std::size_t kMostPicturesBehind = 60;
/// Each field of line 21 carries a pair in each frame of 525-line video.
constexpr int kPairsInASecond = 30;
constexpr std::size_t kMostPairsBehind = std::size_t{10} * kPairsInASecond;

using Triplet = std::array<std::uint8_t, 3>;
using Queue = std::deque<Triplet>;

std::uint8_t byte_sum(ConstBytes bytes) {
  return static_cast<std::uint8_t>(std::accumulate(bytes.begin(), bytes.end(), 0U));
}

}  // namespace

std::size_t valid_cdp_size(ConstBytes bytes) {
  if (bytes.size() < kLeastCdpBytes || bytes[0] != 0x96 || bytes[1] != 0x69) return 0;
  const std::size_t size = bytes[2];
  const bool is_valid = size >= kLeastCdpBytes && size <= bytes.size() && bytes[size - 4] == kCdpFooter &&
                        byte_sum(bytes.first(size)) == 0;
  return is_valid ? size : 0;
}

ReceivedCaptions read_captions(std::span<const PlacedPacket> packets) {
  ReceivedCaptions captions;
  for (const auto& [packet, place] : packets) {
    if (is_packet_type(packet, kCaptionDid, kCdpSdid) && !packet.data.empty())
      captions.cdps.push_back(bytes_of(packet));
    if (is_packet_type(packet, kCaptionDid, kCea608Sdid) && packet.data.size() % 3 == 0)
      std::ranges::copy(bytes_of(packet), std::back_inserter(captions.s334));
  }
  return captions;
}

struct [[gnu::visibility("hidden")]] CaptionPacker::State {
  /// The CEA-608 pairs that wait for one field.
  struct PairQueue {
    Queue pairs;
    std::optional<int> credit;  ///< During a backlog: the pairs that may be sent, times the picture rate.
  };
  using FieldQueues = std::array<PairQueue, 2>;

  Output take();
  /// Takes up to `count` from the front, and drops all but `most_left` of the rest.
  std::vector<Triplet> take_from(Queue& queue, std::size_t count, std::size_t most_left);
  /// Takes one picture's pairs from each field. A backlog loses its padding and drains at line 21's own rate.
  std::array<std::vector<Triplet>, 2> take_pairs(FieldQueues& fields, bool (*is_padding)(const Triplet&));
  Packet wrap(std::vector<Triplet> triplets);

  std::uint8_t rate_code = 0;
  std::size_t cc_count = 0;
  int picture_rate = 0;
  std::uint16_t cdp_counter = 0;
  Queue cea708;
  FieldQueues cea608_in_cdps;
  FieldQueues cea608;
  Output output;
};

CaptionPacker::CaptionPacker(Rational picture_rate) : state_(std::make_unique<State>()) {
  const auto* const nearest = std::ranges::min_element(
      kCdpRates, {}, [&](const CdpRate& row) { return std::abs(row.rate.value() - picture_rate.value()); });
  state_->rate_code = static_cast<std::uint8_t>(nearest - kCdpRates.begin() + 1);
  state_->cc_count = nearest->cc_count;
  state_->picture_rate = static_cast<int>(std::lround(nearest->rate.value()));
}

CaptionPacker::CaptionPacker(CaptionPacker&&) noexcept = default;
CaptionPacker& CaptionPacker::operator=(CaptionPacker&&) noexcept = default;
CaptionPacker::~CaptionPacker() = default;

void CaptionPacker::add_cdps(ConstBytes bytes) {
  while (const std::size_t size = valid_cdp_size(bytes)) {
    Packet packet = packet_of_bytes(kCaptionDid, kCdpSdid, bytes.first(size));
    // A CDP holds a sequence counter, so an identical one is a duplicate.
    if (std::ranges::count(state_->output.first_field, packet) == 0)
      state_->output.first_field.push_back(std::move(packet));
    bytes = bytes.subspan(size);
  }
  state_->output.bytes_left_out += bytes.size();
}

void CaptionPacker::add_cc_data(ConstBytes bytes) {
  constexpr std::uint8_t kMarkerBits = 0xF8;
  for (; bytes.size() >= 3; bytes = bytes.subspan(3)) {
    // Types 0 and 1 are the fields of CEA-608.
    const std::size_t type = bytes[0] & 3;
    (type < 2 ? state_->cea608_in_cdps[type].pairs : state_->cea708)
        .push_back({static_cast<std::uint8_t>(bytes[0] | kMarkerBits), bytes[1], bytes[2]});
  }
  state_->output.bytes_left_out += bytes.size();
}

void CaptionPacker::add_s334(ConstBytes bytes) {
  for (; bytes.size() >= 3; bytes = bytes.subspan(3))
    state_->cea608[(bytes[0] & 0x80) != 0 ? 0 : 1].pairs.push_back({bytes[0], bytes[1], bytes[2]});
  state_->output.bytes_left_out += bytes.size();
}

void CaptionPacker::add_pairs(ConstBytes bytes) {
  for (; bytes.size() >= 2; bytes = bytes.subspan(2))
    state_->cea608[0].pairs.push_back({kFirstFieldLine21, bytes[0], bytes[1]});
  state_->output.bytes_left_out += bytes.size();
}

CaptionPacker::Output CaptionPacker::take() { return state_->take(); }

CaptionPacker::Output CaptionPacker::State::take() {
  static constexpr auto kIsNotValid = [](const Triplet& triplet) { return (triplet[0] & 0x04) == 0; };
  static constexpr auto kIsNull = [](const Triplet& triplet) {
    return ((triplet[1] | triplet[2]) & 0x7F) == 0;
  };
  if (!cea708.empty() || !cea608_in_cdps[0].pairs.empty() || !cea608_in_cdps[1].pairs.empty()) {
    auto [triplets, second_field] = take_pairs(
        cea608_in_cdps, [](const Triplet& triplet) { return kIsNotValid(triplet) || kIsNull(triplet); });
    std::ranges::copy(second_field, std::back_inserter(triplets));
    const std::size_t room = cc_count - triplets.size();
    if (cea708.size() > room) std::erase_if(cea708, kIsNotValid);
    std::ranges::copy(take_from(cea708, room, kMostPicturesBehind * cc_count), std::back_inserter(triplets));
    output.first_field.push_back(wrap(std::move(triplets)));
  }
  const std::array fields = take_pairs(cea608, kIsNull);
  for (const int field : {0, 1}) {
    for (const Triplet& triplet : fields[field]) {
      (field == 0 ? output.first_field : output.second_field)
          .push_back(packet_of_bytes(kCaptionDid, kCea608Sdid, triplet));
    }
  }
  return std::exchange(output, {});
}

std::array<std::vector<Triplet>, 2> CaptionPacker::State::take_pairs(FieldQueues& fields,
                                                                     bool (*is_padding)(const Triplet&)) {
  const std::size_t usual = picture_rate < kPairsInASecond ? 2 : 1;
  std::array<std::vector<Triplet>, 2> taken;
  for (const int field : {0, 1}) {
    auto& [pairs, credit] = fields[field];
    if (credit || pairs.size() > usual) std::erase_if(pairs, is_padding);
    std::size_t count = usual;
    if (credit || pairs.size() > usual) {
      const int now = credit ? *credit + kPairsInASecond : std::max(kPairsInASecond, picture_rate);
      // Above 30 Hz the fields take turns.
      const bool must_wait = picture_rate > kPairsInASecond && !taken[0].empty() && now < 2 * picture_rate;
      count = must_wait ? 0 : std::min<std::size_t>(now / picture_rate, usual);
      credit = now - static_cast<int>(count) * picture_rate;
    }
    taken[field] = take_from(pairs, count, kMostPairsBehind);
    if (pairs.empty()) credit.reset();
  }
  return taken;
}

std::vector<Triplet> CaptionPacker::State::take_from(Queue& queue, std::size_t count, std::size_t most_left) {
  std::vector<Triplet> taken;
  for (; taken.size() < count && !queue.empty(); queue.pop_front()) taken.push_back(queue.front());
  if (queue.size() > most_left) {
    output.bytes_left_out += 3 * (queue.size() - most_left);
    queue.resize(most_left);
  }
  output.is_behind = output.is_behind || !queue.empty();
  return taken;
}

Packet CaptionPacker::State::wrap(std::vector<Triplet> triplets) {
  triplets.resize(cc_count, {0xFA, 0, 0});

  constexpr std::uint8_t kHasActiveCaptions = 0x43;
  constexpr std::uint8_t kCcDataSection = 0x72;
  const auto high = static_cast<std::uint8_t>(cdp_counter >> 8);
  const auto low = static_cast<std::uint8_t>(cdp_counter++);
  std::vector<std::uint8_t> bytes{0x96,
                                  0x69,
                                  0,
                                  static_cast<std::uint8_t>(rate_code << 4 | 0xF),
                                  kHasActiveCaptions,
                                  high,
                                  low,
                                  kCcDataSection,
                                  static_cast<std::uint8_t>(0xE0 | cc_count)};
  for (const Triplet& triplet : triplets) std::ranges::copy(triplet, std::back_inserter(bytes));
  for (const std::uint8_t byte : {kCdpFooter, high, low, std::uint8_t{0}}) bytes.push_back(byte);
  bytes[2] = static_cast<std::uint8_t>(bytes.size());
  bytes.back() = static_cast<std::uint8_t>(-byte_sum(bytes));
  return packet_of_bytes(kCaptionDid, kCdpSdid, bytes);
}

}  // namespace sdi
