#include "sdi/picture/colour.h"

#include <algorithm>
#include <cmath>

namespace sdi {
namespace {

constexpr int kFractionBits = 16;

struct LumaWeights {
  double red;
  double blue;

  double green() const { return 1 - red - blue; }
};

LumaWeights luma_weights(Matrix matrix) {
  constexpr std::array<LumaWeights, 5> kWeights{
      {{0.299, 0.114}, {0.2126, 0.0722}, {0.2627, 0.0593}, {0.212, 0.087}, {0.30, 0.11}}};
  return kWeights.at(static_cast<std::size_t>(matrix));
}

Word legal_code(int fixed_point, int offset) {
  const int code = ((fixed_point + (1 << (kFractionBits - 1))) >> kFractionBits) + offset;
  return static_cast<Word>(std::clamp<int>(code, kLegalCodes.low, kLegalCodes.high));
}

}  // namespace

Matrix3 rgb_to_ycbcr(Matrix matrix) {
  const LumaWeights k = luma_weights(matrix);
  const double cb = 0.5 / (1 - k.blue);
  const double cr = 0.5 / (1 - k.red);
  return {{{k.red, k.green(), k.blue},
           {-k.red * cb, -k.green() * cb, 0.5},
           {0.5, -k.green() * cr, -k.blue * cr}}};
}

Matrix3 ycbcr_to_rgb(Matrix matrix) {
  const LumaWeights k = luma_weights(matrix);
  const double blue = 2 * (1 - k.blue);
  const double red = 2 * (1 - k.red);
  return {{{1, 0, red}, {1, -blue * k.blue / k.green(), -red * k.red / k.green()}, {1, blue, 0}}};
}

Matrix3 ycbcr_to_ycbcr(Matrix from, Matrix to) {
  const Matrix3 first = ycbcr_to_rgb(from);
  const Matrix3 second = rgb_to_ycbcr(to);
  Matrix3 product{};
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      for (int i = 0; i < 3; ++i) product[row][column] += second[row][i] * first[i][column];
    }
  }
  return product;
}

ColourConverter::ColourConverter(Matrix from, bool full_range, int depth, Matrix to, int wire_depth)
    : extra_bits_(wire_depth - kWordBits), luma_offset_(full_range ? 0 : kBlankLuma << extra_bits_) {
  constexpr std::array<double, 3> kNarrowSpans{876, 896, 896};  // BT.601 §2.5.3
  const double full_span = 1024 - std::ldexp(1.0, kWordBits - std::min(depth, wire_depth));
  const Matrix3 matrix = ycbcr_to_ycbcr(from, to);
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      const double scale = kNarrowSpans[row] / (full_range ? full_span : kNarrowSpans[column]);
      weights_[row][column] =
          static_cast<int>(std::lround(std::ldexp(matrix[row][column] * scale, kFractionBits)));
    }
  }
}

void ColourConverter::convert_422(Words multiplex) const {
  const auto [to_y, to_cb, to_cr] = weights_;
  for (std::size_t i = 0; i + 4 <= multiplex.size(); i += 4) {
    const std::size_t next = i + 4 < multiplex.size() ? i + 4 : i;
    const int cb = multiplex[i] - kBlankChroma;
    const int cr = multiplex[i + 2] - kBlankChroma;
    // Chroma is co-sited with the even samples, so an odd one lies halfway to the next.
    const int at_even = to_y[1] * cb + to_y[2] * cr;
    const int at_next =
        to_y[1] * (multiplex[next] - kBlankChroma) + to_y[2] * (multiplex[next + 2] - kBlankChroma);
    multiplex[i] = legal_code(to_cb[1] * cb + to_cb[2] * cr, kBlankChroma);
    multiplex[i + 1] = legal_code(to_y[0] * (multiplex[i + 1] - luma_offset_) + at_even, kBlankLuma);
    multiplex[i + 2] = legal_code(to_cr[1] * cb + to_cr[2] * cr, kBlankChroma);
    multiplex[i + 3] =
        legal_code(to_y[0] * (multiplex[i + 3] - luma_offset_) + (at_even + at_next) / 2, kBlankLuma);
  }
}

void ColourConverter::convert_rows(Words luma, Words cb, Words cr) const {
  const auto [to_y, to_cb, to_cr] = weights_;
  const int black = kBlankLuma << extra_bits_;
  const int grey = kBlankChroma << extra_bits_;
  const int top = 2 * grey - 1;
  const int luma_offset = luma_offset_;
  const auto code = [=](int fixed_point, int offset) {
    return static_cast<Word>(
        std::clamp(((fixed_point + (1 << (kFractionBits - 1))) >> kFractionBits) + offset, 0, top));
  };
  const auto mix = [=](const std::array<int, 3>& weights, std::size_t i) {
    return weights[1] * (std::min<int>(cb[i], top) - grey) + weights[2] * (std::min<int>(cr[i], top) - grey);
  };
  const auto own_part = [=, weight = to_y[0]](std::size_t x) {
    return weight * (std::min<int>(luma[x], top) - luma_offset);
  };

  if (cb.size() == luma.size()) {
    for (std::size_t x = 0; x < luma.size(); ++x) luma[x] = code(own_part(x) + mix(to_y, x), black);
  } else {
    for (std::size_t x = 0; x < luma.size(); ++x) {
      const std::size_t next = std::min((x + 1) / 2, cb.size() - 1);
      luma[x] = code(own_part(x) + (mix(to_y, x / 2) + mix(to_y, next)) / 2, black);
    }
  }
  for (std::size_t i = 0; i < cb.size(); ++i) {
    const Word blue = code(mix(to_cb, i), grey);
    cr[i] = code(mix(to_cr, i), grey);
    cb[i] = blue;
  }
}

}  // namespace sdi
