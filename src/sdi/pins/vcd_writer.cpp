#include "sdi/pins/vcd_writer.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace sdi::pins {
namespace {

char vcd_identifier(int lane, int bit) { return static_cast<char>('A' + lane * kWordBits + bit); }

}  // namespace

VcdWriter::VcdWriter(const Format& format, bool separate_pins)
    : lanes_(format.lanes), separate_pins_(separate_pins) {
  change_format(format);
}

void VcdWriter::change_format(const Format& format) {
  if (format.links != 1) throw Error("Each of two links has a bus of its own. Add sdilinksplit.");
  if (format.lanes != lanes_) {
    throw Error(fmt::format("A VCD cannot change its pins: the bus had {} and now has {}.",
                            lanes_ * kWordBits, format.lanes * kWordBits));
  }
  start_picoseconds_ += static_cast<double>(clocks_) * word_picoseconds_;
  clocks_ = 0;
  word_picoseconds_ =
      1e12 * lanes_ / (static_cast<double>(format.frame_words()) * format.frame_rate().value());
  is_half_rate_ = !format.mode.is_custom() && format.mode.raster.total_lines == 1250;
}

void VcdWriter::write_header(std::string& text) const {
  static constexpr std::array<std::array<const char*, 3>, 3> kNames{
      {{"data"}, {"c", "y"}, {"xd", "yd", "zd"}}};
  text += "$version gst-sdi $end\n$timescale 1ps $end\n$scope module sdi $end\n$var wire 1 ! clk $end\n";
  for (int lane = 0; lane < lanes_; ++lane) {
    const char* const name = kNames.at(lanes_ - 1).at(lane);
    if (!separate_pins_)
      text += fmt::format("$var wire 10 {} {} [9:0] $end\n", vcd_identifier(lane, 0), name);
    for (int bit = 0; separate_pins_ && bit < kWordBits; ++bit)
      text += fmt::format("$var wire 1 {} {}{} $end\n", vcd_identifier(lane, bit), name, bit);
  }
  text += "$upscope $end\n$enddefinitions $end\n";
}

void VcdWriter::write_time(double clocks, std::string& text) const {
  std::array<char, 24> digits{'#'};
  const std::int64_t time = std::llround(start_picoseconds_ + clocks * word_picoseconds_);
  text.append(digits.data(), std::to_chars(&digits[1], digits.data() + digits.size(), time).ptr);
  text += '\n';
}

void VcdWriter::write_lane(int lane, Word word, std::string& text) {
  const unsigned changed = has_started_ ? (word ^ held_[lane]) & kWordMask : kWordMask;
  held_[lane] = word;
  if (changed == 0) return;
  if (!separate_pins_) text += 'b';
  for (int bit = kWordBits - 1; bit >= 0; --bit) {
    const char digit = ((word >> bit) & 1) != 0 ? '1' : '0';
    if (!separate_pins_) {
      text += digit;
    } else if (((changed >> bit) & 1) != 0) {
      text += {digit, vcd_identifier(lane, bit), '\n'};
    }
  }
  if (!separate_pins_) text += {' ', vcd_identifier(lane, 0), '\n'};
}

void VcdWriter::write(ConstWords words, std::string& text) {
  for (std::size_t i = 0; i + lanes_ <= words.size(); i += lanes_, ++clocks_) {
    if (!has_started_) write_header(text);
    write_time(static_cast<double>(clocks_), text);
    // At 1250 lines the clock changes with the data, and is high for CB (BT.1120 Part 1 §3.1).
    text += is_half_rate_ && clocks_ % 2 == 0 ? "1!\n" : "0!\n";
    for (int lane = 0; lane < lanes_; ++lane) write_lane(lane, words[i + lane], text);
    has_started_ = true;
    if (is_half_rate_) continue;
    write_time(static_cast<double>(clocks_) + 0.5, text);
    text += "1!\n";
  }
}

void VcdWriter::finish(std::string& text) const {
  if (!has_started_) return;
  write_time(static_cast<double>(clocks_), text);
  if (!is_half_rate_) text += "0!\n";
}

}  // namespace sdi::pins
