// What the element tests share, on top of Pipeline.
#pragma once

#include <gst/check/gstharness.h>

#include <memory>
#include <string>
#include <vector>

#include "tests/support/pipeline.h"

namespace sdi::test {

struct HarnessTeardown {
  void operator()(GstHarness* harness) const { gst_harness_teardown(harness); }
};

using OwnedHarness = std::unique_ptr<GstHarness, HarnessTeardown>;
using OwnedMessage = std::unique_ptr<GstMessage, gst::MiniObjectUnref>;
using OwnedSample = std::unique_ptr<GstSample, gst::MiniObjectUnref>;

inline constexpr const char* kHbrmtCaps =
    "application/x-rtp,media=video,clock-rate=27000000,encoding-name=SMPTE2022-6";

/// An `appsrc name=in` for slices of 625i50.
inline constexpr const char* kSdSliceSource =
    "appsrc name=in format=time caps=video/x-sdi,mode=625i50,parsed=false,alignment=lines";
/// An `appsrc name=in` for whole frames of words.
std::string frame_source(const char* mode);

gst::Buffer timed(ConstBytes bytes, GstClockTime time);
bool is_corrupted(const gst::Buffer& buffer);
bool is_corrupted(const Pipeline& pipeline, std::size_t buffer);

/// Runs `elements` into a sink, and expects them to give some bytes and no error.
ByteVector output_of(const std::string& elements);
/// Runs a pipeline, and expects it to fail. Its appsrc, if it has one, sends `input`.
std::string error_of(const std::string& description, ConstBytes input = {});

/// In time, at normal speed. `flags` are GstSeekFlags.
bool seek(const Pipeline& pipeline, int flags, GstClockTime start, GstClockTime stop = GST_CLOCK_TIME_NONE);
/// Goes to READY and forgets the buffers, so that the pipeline can run again.
void reset_to_ready(Pipeline& pipeline);
/// The next message of one of those GstMessageTypes, or null after a minute.
OwnedMessage wait_for(const Pipeline& pipeline, int types);

gst::Object<GstPad> pad_of(const Pipeline& pipeline, const char* element, const char* pad = "sink");
OwnedSample last_sample(const Pipeline& pipeline, const char* sink);
/// The element messages of that name, as text.
std::vector<std::string> messages_named(const Pipeline& pipeline, const char* name);

OwnedHarness harness_of(const char* description);
/// Flushes, and starts a new segment at time 0.
void flush(GstHarness* harness);

}  // namespace sdi::test
