#pragma once

#include <memory>

#include "sdi/anc/placed_packet.h"
#include "sdi/raster/mode.h"

namespace sdi {

// SMPTE ST 334-1.
inline constexpr std::uint8_t kCaptionDid = 0x61;
inline constexpr std::uint8_t kCdpSdid = 0x01;
inline constexpr std::uint8_t kCea608Sdid = 0x02;

/// The length of the caption distribution packet that `bytes` begin with, or 0 if its identifier, length,
/// footer or checksum is wrong (SMPTE ST 334-2).
SDI_API std::size_t valid_cdp_size(ConstBytes bytes);

/// The caption data in one picture's packets.
struct ReceivedCaptions {
  std::vector<std::vector<std::uint8_t>> cdps;  ///< As they came, valid or not.
  std::vector<std::uint8_t> s334;               ///< CEA-608 triplets: field and line, then a pair.
};

SDI_API ReceivedCaptions read_captions(std::span<const PlacedPacket> packets);

/// Turns caption data into the packets of one picture after another. What a picture cannot carry waits.
///
///     packer.add_pairs(std::array<std::uint8_t, 2>{0x94, 0x2C});
///     for (Packet& packet : packer.take().first_field) packets.push_back({std::move(packet), {}});
class SDI_API CaptionPacker {
 public:
  struct Output {
    std::vector<Packet> first_field;
    std::vector<Packet> second_field;  ///< CEA-608's second field.
    std::size_t bytes_left_out = 0;    ///< Malformed, or too far behind.
    bool is_behind = false;            ///< Some waits for a later picture.
  };

  /// `picture_rate` is Mode::rate.
  explicit CaptionPacker(Rational picture_rate);
  CaptionPacker(CaptionPacker&&) noexcept;
  CaptionPacker& operator=(CaptionPacker&&) noexcept;
  ~CaptionPacker();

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
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
