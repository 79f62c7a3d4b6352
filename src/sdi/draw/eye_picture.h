#pragma once

#include "sdi/draw/canvas.h"
#include "sdi/electrical/eye_diagram.h"
#include "sdi/report/measurement.h"

namespace sdi::electrical {

inline constexpr int kEyePictureWidth = 960;
inline constexpr int kEyePictureHeight = 540;

/// Draws the eye, with the measurements beside it.
void draw_eye(Canvas& canvas, const EyeDiagram& eye, std::span<const Measurement> measurements);

}  // namespace sdi::electrical
