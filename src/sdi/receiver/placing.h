#pragma once

#include <tuple>
#include <vector>

#include "sdi/receiver/custom_raster.h"
#include "sdi/receiver/line_placer.h"
#include "sdi/receiver/surveyed_lines.h"

namespace sdi {

/// A raster that surveyed lines may have, and how well it explains them.
struct Placing {
  Format format;
  Raster sent;  ///< See Lock.
  RasterFit fit;
  int length_error = 0;  ///< In words.
  bool contradicts_line_numbers = false;
  bool ignores_f = false;

  /// Lower is better. Misfits weigh more if the line length is wrong too, since splices can bring the flags a
  /// little nearer to the wrong raster.
  auto demerit() const {
    return std::tuple(fit.misfits * (length_error == 0 ? 1 : 8), length_error, contradicts_line_numbers,
                      ignores_f);
  }
};

Placing place_in(const Format& format, const Raster& sent, const SurveyedLines& lines);

/// Those of `formats` that explain the lines best, in their order.
std::vector<Placing> best_placings(std::span<const Format> formats, const SurveyedLines& lines);

/// A standard raster, for a source that raises and drops V a few lines off.
struct OwnV {
  Placing placing;
  bool is_steady = false;  ///< The frame has shown its length, so no line is lost or repeated.
};

/// Nothing unless the lines differ from `standard` only in V, and in the same way in every frame.
std::optional<OwnV> with_own_v(Placing standard, const SurveyedLines& lines);

/// Nothing if that is no valid raster. Throws Error for one past the limits.
std::optional<Placing> custom_placing(const MeasuredRaster& measured, const Framing& framing,
                                      const SurveyedLines& lines, Rational rate);

/// Makes the first line line 1, where nothing else says where frames begin and no picture is cut by that.
void begin_frames_at_first_line(Placing& placing);

}  // namespace sdi
