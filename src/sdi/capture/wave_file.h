#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi {

/// Turns an oscilloscope's file of one format, cut anywhere, into volts. Throws Error if it cannot go on.
class WaveParser {
 public:
  virtual ~WaveParser() = default;
  /// Appends whole samples of every channel.
  virtual void read(ConstBytes file, bool is_last, std::vector<float>& volts) = 0;

  std::size_t channels = 0;
  double rate = 0;  ///< It may grow more exact as the file goes on.
  std::uint64_t unreadable_rows = 0;
  std::uint64_t time_jumps = 0;
};

bool is_scope_csv(ConstBytes opening);
std::unique_ptr<WaveParser> open_scope_csv();
std::unique_ptr<WaveParser> open_wav();

struct WaveShape {
  bool is_serial = false;  ///< Otherwise component video.
  double rate = 0;
  int channels = 1;
};

/// Tells a serial cable from component video, and gives the channels that hold it.
class WaveFile {
 public:
  explicit WaveFile(std::unique_ptr<WaveParser> parser) : parser_(std::move(parser)) {}

  /// Good until the next call. Throws Error if the file ends with no samples, or with no rate.
  std::span<const float> read(ConstBytes file, bool is_last);

  /// Known with the first samples.
  const std::optional<WaveShape>& shape() const { return shape_; }
  /// A sentence for each part of the file that is left out.
  std::vector<std::string> notes() const;

 private:
  void decide();

  std::unique_ptr<WaveParser> parser_;
  std::vector<float> held_;
  std::optional<WaveShape> shape_;
  std::size_t first_channel_ = 0;
  std::size_t averaged_ = 1;  ///< Samples of the file in each that is given.
  std::vector<float> volts_;
};

}  // namespace sdi
