#pragma once

#include "gst/sdi/common/receiver_element.h"
#include "sdi/capture/capture_reader.h"
#include "sdi/capture/formats.h"

namespace sdi::gst {

/// `others`, and the media type of each file that holds words.
Caps with_capture_caps(const std::string& others);

/// Whether what comes to `sink` may be a file that has yet to be recognised. A stream with times or with a
/// declared packing is not, and must not be held back.
bool may_be_capture(GstPad* sink);

inline constexpr PropertyInfo kRepairProperty{
    "repair", "Repair",
    "Undoes a fault of the bus, as sdi-probe prints it: the packing and steps, such as u8,late-4"};

/// A receiver that opens files by the table of capture formats.
class CaptureElement : public ReceiverElement {
 public:
  using ReceiverElement::ReceiverElement;

 protected:
  /// Leaves `reader` empty for input that goes to the receiver as it is.
  virtual void open(std::optional<CaptureReader>& reader, bool is_at_start) const;
  /// As BusRepair::parse() takes it, or empty.
  virtual std::string repair() const { return {}; }
  /// What to advise when no signal is found and the file's format has no advice of its own.
  virtual std::string general_advice() const { return {}; }
  /// Called at the end of the input.
  virtual void report(const CaptureFindings& /*findings*/) const {}

  CaptureFindings findings() const { return findings_.get(); }

 private:
  void restart_translation() override;
  void translate(ConstBytes input, bool is_last, Receiver& receiver) override;
  bool keeps_places() const override { return !reader_ || reader_->keeps_places(); }
  std::string no_signal_advice(ConstBytes opening) const override;

  std::optional<CaptureReader> reader_;
  bool has_begun_ = false;
  std::size_t bytes_since_findings_ = 0;
  Guarded<CaptureFindings> findings_;
};

}  // namespace sdi::gst
