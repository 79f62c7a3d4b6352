#pragma once

#include <gst/base/gstaggregator.h>

#include "gst/sdi/links/slice_gatherer.h"
#include "sdi/links/link_aligner.h"

namespace sdi::gst {

/// Every LinkArrival that a LinkInput makes.
struct ArrivedBuffer : LinkArrival {
  explicit ArrivedBuffer(GstBuffer* own)
      : buffer(gst_buffer_ref(own)), mapped(own, GST_MAP_READ), label(FrameLabel::of(own)) {}

  Buffer buffer;
  MappedBuffer mapped;
  FrameLabel label;
  int slice_lines = 0;  ///< Of the slices that it came in, if it did.
  GstSegment segment{};
  /// The first since a segment event.
  bool opens_segment = false;
};

/// Brings what comes on a sink pad of sdilinkjoin to the aligner. It belongs to the aggregator's thread.
class LinkInput {
 public:
  LinkInput(int index, const SliceGatherer& gatherer) : index_(index), gatherer_(&gatherer) {}

  /// Null if the element has no such pad.
  GstAggregatorPad* pad() const { return pad_.get(); }
  void find_pad(GstElement* element);

  void set_format(const Format& format, bool is_sliced);
  void open_segment() { opens_segment_ = true; }
  void flush();

  /// Takes what the aligner wants, and goes on until that holds `least` frames. False if there was nothing.
  bool feed(LinkAligner& aligner, int least);
  /// Makes room on the pad if its frame has been used.
  void release_used(const LinkAligner& aligner);
  /// The running time of the oldest frame or gap that has not been used.
  std::optional<Nanoseconds> next_time(const LinkAligner& aligner) const;
  /// The frame that is coming in slices, if all before it have been used.
  std::shared_ptr<const GrowingFrame> growing_frame(const LinkAligner& aligner) const;
  /// Whether sdilinksplit feeds this input, so that it may keep the others from being fed.
  bool comes_from_splitter() const;

  /// Nothing more is taken while this waits for the other inputs.
  Event segment_done;

 private:
  void release();
  void take(GstBuffer* buffer, LinkAligner& aligner);

  int index_;
  const SliceGatherer* gatherer_;
  Object<GstAggregatorPad> pad_;
  std::optional<Format> format_;
  bool is_sliced_ = false;
  bool opens_segment_ = false;
  /// The newest frame stays on the pad while the aligner has it, which keeps upstream from making one more.
  Buffer lent_;
};

}  // namespace sdi::gst
