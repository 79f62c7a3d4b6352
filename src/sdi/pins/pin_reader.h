#pragma once

#include "sdi/pins/bus_sampler.h"
#include "sdi/text/lines.h"

namespace sdi::pins {

/// Reads the words on the parallel bus from a VCD or a logic analyser's CSV. It takes text cut anywhere.
class PinReader {
 public:
  explicit PinReader(const PinOptions& options = {})
      : sampler_(options), parser_(make_csv_parser(sampler_, options.sample_rate)) {}
  PinReader(const PinReader&) = delete;
  PinReader& operator=(const PinReader&) = delete;
  ~PinReader() = default;

  /// The words that `text` completes, valid until the next call. Throws Error if there is no bus or no clock.
  ConstBytes push(ConstBytes text);
  /// The text has ended: gives the words that are left.
  ConstBytes finish();

  bool is_vcd() const { return is_vcd_; }
  PinFindings findings() const { return sampler_.findings(); }

 private:
  void read_line(std::string_view line);

  BusSampler sampler_;
  LineSplitter lines_;
  std::unique_ptr<PinParser> parser_;
  bool is_vcd_ = false;
};

}  // namespace sdi::pins
