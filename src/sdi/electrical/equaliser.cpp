#include "sdi/electrical/equaliser.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace sdi::electrical {

Equaliser::Equaliser(double samples_per_bit, double loss) {
  using std::numbers::pi;
  constexpr double kBitsBefore = 6;
  constexpr double kBitsAfter = 20;
  constexpr int kFrequencies = 128;
  delay = static_cast<std::size_t>(kBitsBefore * samples_per_bit);
  std::vector<double> sums(static_cast<std::size_t>((kBitsBefore + kBitsAfter) * samples_per_bit));

  const double nepers = loss * std::numbers::ln10 / 20;
  for (int i = 0; i < kFrequencies; ++i) {
    const double f = (i + 0.5) / kFrequencies;  // As a part of the bit rate.
    const double turn = 2 * pi * f / samples_per_bit;
    if (turn > pi) break;
    const double pulse =
        std::pow(std::cos(pi * f / 2), 2) * (pi * f) / std::sin(pi * f) * (1 - std::pow(f, 6));
    // The skin effect lags by one radian for each neper that it takes.
    const double lift = nepers * std::sqrt(2 * f);
    std::complex<double> phasor =
        std::polar(pulse * std::exp(lift), lift - turn * static_cast<double>(delay));
    const std::complex<double> step = std::polar(1.0, turn);
    for (double& sum : sums) {
      sum += phasor.real();
      phasor *= step;
    }
  }
  for (std::size_t n = 0; n < sums.size(); ++n) {
    const double from_end = static_cast<double>(std::min(n + 1, sums.size() - n)) / samples_per_bit;
    const double taper = std::pow(std::sin(pi / 2 * std::min(from_end / 3, 1.0)), 2);
    response.push_back(static_cast<float>(sums[n] * taper * 2 / (kFrequencies * samples_per_bit)));
  }
}

Samples Decimator::decimate(Samples input) {
  if (factor_ == 1) return input;
  means_.resize((count_ + input.size()) / factor_);
  const float scale = 1 / static_cast<float>(factor_);
  auto next = input.begin();
  float sum = sum_;
  for (float& mean : means_) {
    for (std::size_t i = count_; i < factor_; ++i) sum += *next++;
    mean = sum * scale;
    sum = 0;
    count_ = 0;
  }
  for (; next != input.end(); ++next, ++count_) sum += *next;
  sum_ = sum;
  return means_;
}

}  // namespace sdi::electrical
