#include "sdi/pins/pin_reader.h"

namespace sdi::pins {

ConstBytes PinReader::push(ConstBytes text) {
  sampler_.words.clear();
  lines_.push(text, [this](std::string_view line) { read_line(line); });
  return sampler_.words;
}

ConstBytes PinReader::finish() {
  sampler_.words.clear();
  lines_.finish([this](std::string_view line) { read_line(line); });
  parser_->finish();
  sampler_.finish();
  return sampler_.words;
}

void PinReader::read_line(std::string_view line) {
  // The CSV parser sets has_every_sample at its first row of values. After that the text cannot be a VCD.
  if (!is_vcd_ && !sampler_.time_base.has_every_sample && starts_vcd(line)) {
    parser_ = make_vcd_parser(sampler_);
    is_vcd_ = true;
  }
  parser_->read_line(line);
}

}  // namespace sdi::pins
