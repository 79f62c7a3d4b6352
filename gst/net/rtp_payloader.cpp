#include "gst/net/rtp_payloader.h"

#include <algorithm>
#include <cmath>

namespace sdi::gst {
namespace {

GstClockTime time_into(double interval, std::size_t datagrams) {
  return std::llround(interval * static_cast<double>(datagrams));
}

bool has_header_extensions(GstPad* source) {
  const Caps caps(gst_pad_get_current_caps(source));
  const GstStructureForeachFunc is_plain = [](GQuark field, const GValue*, gpointer) noexcept -> gboolean {
    return !std::string_view(g_quark_to_string(field)).starts_with("extmap-");
  };
  return caps && !gst_structure_foreach(gst_caps_get_structure(caps.get(), 0), is_plain, nullptr);
}

}  // namespace

RtpPayloader::RtpPayloader(GstElement* element) : Subclass(element) {
  GST_PAD_SET_ACCEPT_INTERSECT(instance()->sinkpad);
  const GstPadProbeCallback probe = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) noexcept {
    try {
      static_cast<RtpPayloader*>(self)->correct_headers(info);
    } catch (...) {
      static_cast<RtpPayloader*>(self)->post_current_exception();
    }
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(instance()->srcpad,
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST),
                    probe, this, nullptr);
}

void RtpPayloader::class_init(Class* klass) {
  GST_ELEMENT_CLASS(klass)->change_state = vfunc<&RtpPayloader::change_state>;
}

GstStateChangeReturn RtpPayloader::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) start();
  const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) sending_.sequence = instance()->seqnum_base;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    sending_ = {};
    stop();
  }
  return result;
}

GstFlowReturn RtpPayloader::send(const Run& run, const Writer& write) {
  // The base class would add an extension to the first datagram of a batch alone.
  const bool is_batched = takes_batches(instance()->srcpad) && !has_header_extensions(instance()->srcpad);
  const std::size_t burst = run.burst == 0 ? run.count : run.burst;
  const std::size_t step = !is_batched                     ? burst
                           : burst > Batch::kMostDatagrams ? Batch::kMostDatagrams
                                                           : Batch::kMostDatagrams / burst * burst;
  sending_.has_own_timestamps = run.has_own_timestamps;
  GstFlowReturn flow = GST_FLOW_OK;
  for (std::size_t first = 0; first < run.count && flow == GST_FLOW_OK; first += step) {
    const std::size_t end = std::min(first + step, run.count);
    sending_.headers.clear();
    flow = is_batched ? push_batch(run, first, end, write) : push_list(run, first, end, write);
  }
  return flow;
}

std::size_t RtpPayloader::write_datagram(std::size_t index, const Writer& write, std::uint8_t* to) {
  const Payload payload = write(index, sending_.sequence, to + kRtpHeaderBytes);
  write_rtp_header(sending_.headers.emplace_back(RtpPacket{
                       static_cast<std::uint16_t>(sending_.sequence++), payload.timestamp,
                       instance()->current_ssrc, static_cast<std::uint8_t>(instance()->pt), payload.marker}),
                   to);
  return kRtpHeaderBytes + payload.size;
}

GstFlowReturn RtpPayloader::push_batch(const Run& run, std::size_t first, std::size_t end,
                                       const Writer& write) {
  Buffer buffer =
      sending_.batch_pool.acquire(Batch::kMostDatagrams * (kRtpHeaderBytes + run.largest_payload));
  const GstClockTime offset = time_into(run.interval, first);
  Batch batch{.burst = run.burst, .epoch_time = run.epoch_time + offset, .period = run.period};
  std::size_t size = 0;
  {
    const MappedBuffer mapped(buffer.get(), GST_MAP_WRITE);
    for (std::size_t i = first; i < end; ++i)
      size += batch.sizes[batch.count++] = write_datagram(i, write, &mapped.bytes()[size]);
  }
  gst_buffer_set_size(buffer.get(), static_cast<gssize>(size));
  attach_batch(buffer.get(), batch);
  GST_BUFFER_PTS(buffer.get()) = run.start + offset;
  GST_BUFFER_DURATION(buffer.get()) = time_into(run.interval, end) - offset;
  return gst_rtp_base_payload_push(instance(), buffer.release());
}

GstFlowReturn RtpPayloader::push_list(const Run& run, std::size_t first, std::size_t end,
                                      const Writer& write) {
  std::unique_ptr<GstBufferList, MiniObjectUnref> list(gst_buffer_list_new_sized(end - first));
  for (std::size_t i = first; i < end; ++i) {
    Buffer datagram = sending_.datagram_pool.acquire(kRtpHeaderBytes + run.largest_payload);
    const std::size_t size =
        write_datagram(i, write, MappedBuffer(datagram.get(), GST_MAP_WRITE).bytes().data());
    gst_buffer_set_size(datagram.get(), static_cast<gssize>(size));
    GST_BUFFER_PTS(datagram.get()) = run.start + time_into(run.interval, i);
    if (sending_.headers.back().marker) GST_BUFFER_FLAG_SET(datagram.get(), GST_BUFFER_FLAG_MARKER);
    gst_buffer_list_add(list.get(), datagram.release());
  }
  return gst_rtp_base_payload_push_list(instance(), list.release());
}

/// Restores the sequence numbers and timestamps after the base class has written its own: it treats a batch
/// as one datagram, and gives a whole list the timestamp of its first.
void RtpPayloader::correct_headers(GstPadProbeInfo* info) {
  const std::vector<RtpPacket>& headers = sending_.headers;
  if (headers.empty()) return;
  const std::uint32_t shift = sending_.has_own_timestamps ? 0 : instance()->timestamp - headers[0].timestamp;
  const auto correct = [&](std::size_t index, std::uint8_t* header) {
    write_be16(headers[index].sequence, header + 2);
    write_be32(headers[index].timestamp + shift, header + 4);
  };
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER_LIST) != 0) {
    for (guint i = 0; i < headers.size(); ++i) {
      GstBuffer* const datagram = gst_buffer_list_get_writable(GST_PAD_PROBE_INFO_BUFFER_LIST(info), i);
      correct(i, MappedBuffer(datagram, GST_MAP_READWRITE).bytes().data());
    }
  } else {
    GstBuffer* const buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    const MappedBuffer mapped(buffer, GST_MAP_READWRITE);
    const Batch& batch = *batch_of(buffer);
    for (std::size_t i = 0, at = 0; i < batch.count; at += batch.sizes[i++]) correct(i, &mapped.bytes()[at]);
  }
  // For the base class's `stats`.
  instance()->seqnum = headers.back().sequence;
  instance()->timestamp = headers[0].timestamp + shift;
}

}  // namespace sdi::gst
