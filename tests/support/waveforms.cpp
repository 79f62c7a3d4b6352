#include "tests/support/waveforms.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "sdi/electrical/signal_limits.h"

namespace sdi::test {

ByteVector stress_bits(bool is_hd, int lines) {
  const std::size_t line_bytes = is_hd ? 4125 : 2160;
  const std::size_t active_bytes = is_hd ? 3200 : 1800;
  constexpr std::array<std::uint64_t, 4> kFortyBits{0x0000100001, 0xFFFFEFFFFE, 0xFFFFEFFFFE, 0x00000FFFFF};
  ByteVector bits = noise(line_bytes * lines, 7);
  for (int line = 0; line < lines; ++line) {
    for (std::size_t i = 0; line % 8 >= 4 && i < active_bytes; ++i)
      bits[line * line_bytes + i] = static_cast<std::uint8_t>(kFortyBits.at(line % 4) >> (i % 5 * 8));
  }
  return bits;
}

void transmit(ConstBytes bits, const electrical::DriverSettings& driver, electrical::CableSettings cable,
              const std::function<void(electrical::Samples)>& take) {
  cable.sample_rate = driver.sample_rate;
  cable.frequency = electrical::cable_loss_frequency(driver.bit_rate);
  electrical::LineDriver source(driver);
  electrical::Cable line(cable);
  for (const ConstBytes chunk : chunks_of(bits, 499)) take(line.carry(source.drive(chunk)));
  take(line.carry(source.finish()));
}

Volts volts_of(ConstBytes bits, const electrical::DriverSettings& driver,
               const electrical::CableSettings& cable) {
  Volts volts;
  transmit(bits, driver, cable,
           [&](electrical::Samples more) { volts.insert(volts.end(), more.begin(), more.end()); });
  return volts;
}

std::size_t bit_errors(ConstBytes sent, ConstBytes received, std::size_t unchecked) {
  std::size_t fewest = 8 * sent.size();
  const auto at = [&](std::size_t i) { return i < received.size() ? received[i] : 0U; };
  for (int shift = 0; shift < 8 && fewest > 0; ++shift) {
    std::size_t errors = 0;
    for (std::size_t i = 0; i + unchecked < sent.size() && errors < fewest; ++i) {
      const unsigned byte = (at(i) | at(i + 1) << 8) >> shift;
      errors += i < received.size() ? std::popcount((byte ^ sent[i]) & 0xFFU) : 8;
    }
    fewest = std::min(fewest, errors);
  }
  return fewest;
}

ByteVector quantised(electrical::Samples volts, double full_scale) {
  ByteVector bytes(volts.size());
  std::ranges::transform(volts, bytes.begin(), [&](float sample) {
    return static_cast<std::uint8_t>(std::clamp(std::lround(sample / full_scale * 128), -128L, 127L));
  });
  return bytes;
}

}  // namespace sdi::test
