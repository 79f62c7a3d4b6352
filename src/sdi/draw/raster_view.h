#pragma once

#include "sdi/analysis/stream_report.h"
#include "sdi/draw/canvas.h"

namespace sdi {

struct ViewSize {
  int width;
  int height;
};

/// One pixel for each sample and line, link B below link A, and room for the legend.
ViewSize raster_view_size(const Format& format);

/// Draws the whole raster from EAV to EAV, with its packets and faults.
void draw_raster_view(const AnalysedFrame& frame, Canvas& canvas);

}  // namespace sdi
