#pragma once

#include "sdi/pins/pin_survey.h"
#include "sdi/pins/pin_timing.h"
#include "sdi/raster/word.h"

namespace sdi::pins {

struct PinFindings {
  std::string clock;
  std::string data;
  std::string valid;  ///< Empty if every clock counts.
  std::string rival;  ///< Another bus that holds timing references, or empty.
  int lanes = 0;      ///< Words a clock. 0 until the pins are found.
  int bits = 0;       ///< 8 or 10 on each lane.
  ClockEdge edge = ClockEdge::automatic;
  std::uint64_t clocks = 0;
  std::uint64_t unknown_values = 0;  ///< Data pins that were x or z when sampled. They read as 0.
  std::uint64_t unreadable_lines = 0;
  PinTiming timing;
};

/// Finds the bus and its clock among the pins of a capture, and samples its words. Its calls throw Error if
/// there is no bus or no clock.
class BusSampler : public PinListener {
 public:
  explicit BusSampler(PinOptions options) : options_(std::move(options)) {}

  void define(std::vector<Net> nets) override;
  bool wants(std::size_t net) const override { return !router_ || router_->wants(net); }
  void change(std::size_t net, std::uint64_t levels, std::uint64_t unknown) override;
  void step(double time) override;
  void finish();

  /// The timing is complete only after finish().
  PinFindings findings() const;

  /// As u16le, or for 8-bit lanes as u8. The caller clears them.
  std::vector<std::uint8_t> words;

 private:
  void choose();
  void take(const PinState& state);
  void start_sampling();
  void start_meter();
  void follow(const PinState& state);
  void sample_between_edges(const PinState& edge);
  void sample(const PinState& state);

  PinOptions options_;
  PinRecording recording_;
  std::vector<PinRecording::Change> values_;  ///< The latest of each net, while recording.
  PinChoice choice_;
  std::optional<PinRouter> router_;
  std::vector<PinState> first_;  ///< The first states, kept until survey_bus() has made a plan from them.
  std::vector<int> repeats_;     ///< For how many rows each of those lasted.
  std::optional<BusPlan> plan_;
  std::uint64_t data_mask_ = 0;
  std::optional<PinState> last_;
  std::optional<bool> clock_level_;
  std::vector<PinState> recent_;  ///< Since the last edge, if samples are taken between edges.
  PinTimingMeter meter_;
  PinFindings findings_;
};

}  // namespace sdi::pins
