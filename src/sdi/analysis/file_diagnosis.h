#pragma once

#include "sdi/analysis/pin_diagnosis.h"
#include "sdi/capture/formats.h"

namespace sdi {

/// What the start of a file shows of the board and the instrument, and so how to read the rest.
struct FileDiagnosis {
  /// `sample` is the first bytes of the signal, and `is_whole` says that no more follow. `chosen` is the
  /// user's.
  static FileDiagnosis of(ConstBytes sample, bool is_whole, const CaptureFindings& findings,
                          const ReceiverOptions& chosen);

  /// After the frames, if there were any.
  void describe(StreamReport& report) const;

  ReceiverOptions options;  ///< For the signal's bytes, after any repair.
  PinDiagnosis pins;
  std::optional<ShortCapture> short_capture;
  double clock = 0;                   ///< The bus's, in Hz, if it ruled out some of the modes that fit.
  std::vector<Mode> modes_of_clock;   ///< The modes that have that clock.
  std::optional<std::string> advice;  ///< For a file without a signal.
};

}  // namespace sdi
