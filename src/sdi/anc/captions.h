#pragma once

#include <deque>

#include "sdi/anc/packet.h"

namespace sdi {

// SMPTE ST 334-1.
inline constexpr std::uint8_t kCaptionDid = 0x61;
inline constexpr std::uint8_t kCdpSdid = 0x01;
inline constexpr std::uint8_t kCea608Sdid = 0x02;

/// The length of the caption distribution packet that `bytes` begin with, or 0 if its identifier, length,
/// footer or checksum is wrong (SMPTE ST 334-2).
std::size_t valid_cdp_size(ConstBytes bytes);

/// Turns caption data into the packets of one picture after another. What a picture cannot carry waits.
class CaptionPacker {
 public:
  struct Output {
    std::vector<Packet> first_field;
    std::vector<Packet> second_field;  ///< CEA-608's second field.
    std::size_t bytes_left_out = 0;    ///< Malformed, or too far behind.
    bool is_behind = false;            ///< Some waits for a later picture.
  };

  explicit CaptionPacker(Rational picture_rate);

  /// Whole CDPs, which are sent as they are.
  void add_cdps(ConstBytes bytes);
  /// CEA-708 cc_data triplets, which are wrapped in a CDP.
  void add_cc_data(ConstBytes bytes);
  /// CEA-608 triplets: field and line, then a pair.
  void add_s334(ConstBytes bytes);
  /// CEA-608 pairs of the first field.
  void add_pairs(ConstBytes bytes);

  /// Ends a picture.
  Output take();

 private:
  using Triplet = std::array<std::uint8_t, 3>;
  using Queue = std::deque<Triplet>;

  /// The CEA-608 pairs that wait for one field.
  struct PairQueue {
    Queue pairs;
    std::optional<int> credit;  ///< While it is behind: pairs that may go, times the picture rate.
  };
  using FieldQueues = std::array<PairQueue, 2>;

  /// Removes up to `count`, and gives up on all but `most_left` of the rest.
  std::vector<Triplet> take_from(Queue& queue, std::size_t count, std::size_t most_left);
  /// Removes what line 21 carries in the time of a picture, or all if they are no more than usual.
  std::array<std::vector<Triplet>, 2> take_pairs(FieldQueues& fields, bool (*is_padding)(const Triplet&));
  Packet wrap(std::vector<Triplet> triplets);

  std::uint8_t rate_code_ = 0;
  std::size_t cc_count_ = 0;
  int picture_rate_ = 0;
  std::uint16_t cdp_counter_ = 0;
  Queue cea708_;
  FieldQueues cea608_in_cdps_;
  FieldQueues cea608_;
  Output output_;
};

}  // namespace sdi
