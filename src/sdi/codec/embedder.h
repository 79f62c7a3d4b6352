#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sdi/anc/placed_packet.h"
#include "sdi/audio/samples.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// Adds audio and packets to consecutive frames of words, in place, and renews their line CRCs and EDH.
///
///     const std::vector<std::int32_t> samples(2 * Cadence(format.frame_rate()).samples_in(number));
///     const AudioFrame audio{{.channels = 2}, number, samples};
///     encoder.encode({picture}, frame);
///     embedder.embed(frame, &audio);
class SDI_API Embedder {
 public:
  struct Result {
    PlacedPackets packets_left_out;   ///< For want of room, or because they hold reserved codes.
    int samples_left_out = 0;         ///< Of a channel, where other packets fill the blanking.
    bool has_own_payload_id = false;  ///< A payload ID among the packets was dropped: the frame has one.
    /// EDH errors in the frame as it came, its audio packets that were corrected, and lines that did not
    /// come.
    Faults faults;
  };

  /// Throws Error if the format is not valid.
  explicit Embedder(const Format& format);
  Embedder(Embedder&&) noexcept;
  Embedder& operator=(Embedder&&) noexcept;
  ~Embedder();

  const Format& format() const;

  /// Audio replaces its channels, and a packet those of its type on its line. `audio` may be null.
  /// Throws Error if the frame or the audio does not fit the format.
  Result embed(std::span<std::uint8_t> frame, const AudioFrame* audio,
               std::span<const PlacedPacket> packets = {});

  // The same in slices (see Format::slice_lines()).
  /// The samples must last until end_frame(). Without a map, each is read when its line is written.
  void begin_frame(const AudioFrame* audio, std::span<const PlacedPacket> packets = {});
  /// A map that names part of a group, or a payload ID among the packets, makes the first lines depend on
  /// what later ones hold. To get the words that embed() gives, show the frame's slices to this, in order,
  /// until it returns true, and only then embed them.
  bool look_ahead(std::span<const std::uint8_t> slice);
  /// Changes the frame's next lines, and returns them.
  LineRange embed_lines(std::span<std::uint8_t> slice);
  Result end_frame();

  /// The next frame does not follow the last one, so CRCs that span the two are left alone.
  void mark_discontinuity();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
