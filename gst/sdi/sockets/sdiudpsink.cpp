// sdiudpsink: RTP to UDP, many datagrams a buffer and a system call.
//
//   gst-launch-1.0 videotestsrc is-live=true ! bt1120sdi ! queue ! rtphbrmtpay ! sdiudpsink host=127.0.0.1

#include <fmt/core.h>
#include <gst/base/gstbasesink.h>
#include <sys/prctl.h>

#include <algorithm>
#include <deque>

#include "gst/glue/properties.h"
#include "gst/glue/rare_warning.h"
#include "gst/net/batch.h"
#include "gst/net/epoch_time.h"
#include "gst/net/lists.h"
#include "gst/net/rtp_stats.h"
#include "gst/net/sdp.h"
#include "sdi/net/udp_sender.h"

namespace sdi::gst {
namespace {

/// Linux may let a thread sleep 50 µs too long, which is the whole time between two bursts of ST 2110.
class PunctualThread {
 public:
  PunctualThread() { prctl(PR_SET_TIMERSLACK, 1000UL); }
  PunctualThread(const PunctualThread&) = delete;
  PunctualThread& operator=(const PunctualThread&) = delete;
  ~PunctualThread() { prctl(PR_SET_TIMERSLACK, 0UL); }
};

Endpoint client_at(const std::string& client) {
  const std::size_t colon = client.rfind(':');
  guint64 port = 0;
  if (colon == std::string::npos ||
      !g_ascii_string_to_unsigned(&client[colon + 1], 10, 1, G_MAXUINT16, &port, nullptr))
    throw Error(fmt::format("\"{}\" in clients is not host:port.", client));
  std::string host = client.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  return Endpoint::resolve(host, static_cast<int>(port));
}

class SdiUdpSink : public Subclass<GstBaseSink, GstBaseSinkClass, gst_base_sink_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdiudpsink", "GstSdiUdpSink", "Batching UDP sender", "Sink/Network",
      "Sends RTP over UDP on one path or two, paced, and many datagrams at a time"};

  explicit SdiUdpSink(GstElement* element) : Subclass(element) {
    welcome_batches(GST_BASE_SINK_PAD(element));
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, Caps(gst_caps_new_any()));
    const Properties properties(klass, &SdiUdpSink::settings_);
    properties.add(&Settings::host, {"host", "Host", "The host, address or multicast group to send to"});
    properties.add(&Settings::port, {"port", "Port", "The port to send to"}, 0, G_MAXUINT16);
    properties.add(
        &Settings::clients,
        {"clients", "Clients",
         "host:port pairs between commas, in place of host and port. Two are the paths of ST 2022-7"});
    properties.add(&Settings::interfaces,
                   {"multicast-iface", "Multicast interface",
                    "The network interface for multicast, or one for each client between commas"});
    properties.add(
        &Settings::bind_addresses,
        {"bind-address", "Bind address", "The address to send from, or one for each client between commas"});
    properties.add(&Settings::bind_port, {"bind-port", "Bind port", "The port to send from (0: any)"}, 0,
                   G_MAXUINT16);
    properties.add(&Settings::ttl, {"ttl", "Unicast TTL", "The time to live of unicast datagrams"}, 1, 255);
    properties.add(&Settings::multicast_ttl,
                   {"ttl-mc", "Multicast TTL", "The time to live of multicast datagrams"}, 0, 255);
    properties.add(&Settings::loop, {"loop", "Multicast loop", "Let this machine receive its own multicast"});
    properties.add(&Settings::dscp,
                   {"qos-dscp", "QoS DSCP", "The differentiated services code point (-1: the system's)"}, -1,
                   63);
    properties.add(
        &Settings::buffer_bytes,
        {"buffer-size", "Buffer size", "The bytes to ask for as the kernel's send buffer (0: the system's)"},
        0, G_MAXINT);
    properties.add(&Settings::burst,
                   {"burst", "Burst",
                    "How many datagrams of a batch leave together (0: as many as the payloader asks for)"},
                   0, Batch::kMostDatagrams);
    properties.add(&Settings::offload,
                   {"offload", "Offload",
                    "Let the kernel or the card cut up datagrams (UDP_SEGMENT), where the route allows it"});
    properties.add(
        &Settings::sdp_file,
        {"sdp-file", "SDP file", "Where to write an SDP file for the stream, once its caps are known"});
    properties.add(
        &Settings::reference_clock,
        {"ts-refclk", "Reference clock",
         "What the SDP file gives as a=ts-refclk, such as ptp=IEEE1588-2008:traceable (default: localmac)"});
    add_structure_property(
        klass, {"socket-stats", "Socket statistics", "Counts of the datagrams that were sent and refused"},
        &SdiUdpSink::stats);
    klass->start = vfunc<&SdiUdpSink::start>;
    klass->stop = vfunc<&SdiUdpSink::stop>;
    klass->set_caps = vfunc<&SdiUdpSink::set_caps>;
    klass->render = vfunc<&SdiUdpSink::render>;
    klass->render_list = vfunc<&SdiUdpSink::render_list>;
  }

 private:
  struct Settings {
    std::string host = "127.0.0.1";
    int port = 5004;
    std::string clients;
    std::string interfaces;
    std::string bind_addresses;
    int bind_port = 0;
    int ttl = 64;
    int multicast_ttl = 1;
    bool loop = true;
    int dscp = -1;
    int buffer_bytes = 0;
    int burst = 0;
    bool offload = true;
    std::string sdp_file;
    std::string reference_clock;
  };

  struct Counts {
    std::uint64_t datagrams = 0;
    std::uint64_t refused = 0;
    std::uint64_t offloaded = 0;
  };

  struct Path {
    Path(const Endpoint& destination, const UdpSenderOptions& options) : sender(destination, options) {}

    UdpSender sender;
    RareWarning refusals;
  };

  struct State {
    std::deque<Path> paths;
    std::size_t burst = 0;
    std::vector<ConstBytes> datagrams;
    std::optional<GstClockTimeDiff> delay;
  };

  bool start() {
    const Settings settings = settings_.get();
    std::vector<Endpoint> destinations;
    for (const std::string& client : split_at(settings.clients, ", "))
      destinations.push_back(client_at(client));
    if (destinations.empty()) destinations.push_back(Endpoint::resolve(settings.host, settings.port));

    State state{.burst = static_cast<std::size_t>(settings.burst)};
    for (const Endpoint& destination : destinations) {
      const auto own = [&](const std::string& list) { return item_for_path(list, state.paths.size()); };
      state.paths.emplace_back(
          destination,
          UdpSenderOptions{own(settings.interfaces), own(settings.bind_addresses), settings.bind_port,
                           settings.ttl, settings.multicast_ttl, settings.loop, settings.dscp,
                           settings.buffer_bytes, settings.offload});
    }
    state_ = std::move(state);
    counts_.set({});
    return true;
  }

  bool stop() {
    state_ = {};
    return true;
  }

  bool set_caps(GstCaps* caps) {
    const Settings settings = settings_.get();
    if (settings.sdp_file.empty()) return true;
    std::vector<SdpPath> paths;
    for (const Path& path : state_.paths) {
      const Endpoint origin = path.sender.origin();
      paths.push_back({origin, path.sender.destination(), settings.multicast_ttl,
                       settings.reference_clock.empty() ? "localmac=" + hardware_address_of(origin)
                                                        : settings.reference_clock});
    }
    // It is renamed into place, so that a receiver never reads half of it. A device must not be replaced.
    const char* const file = settings.sdp_file.c_str();
    if (g_file_test(file, G_FILE_TEST_EXISTS) && !g_file_test(file, G_FILE_TEST_IS_REGULAR))
      throw Error(fmt::format("The sdp-file {} is no regular file.", file));
    if (!g_file_set_contents(file, write_sdp(caps, paths).c_str(), -1, nullptr))
      throw SocketError::from_errno("write " + settings.sdp_file);
    return true;
  }

  GstFlowReturn render_list(GstBufferList* list) {
    std::deque<MappedBuffer> mapped;
    state_.datagrams.clear();
    for (guint i = 0; i < gst_buffer_list_length(list); ++i) {
      GstBuffer* const buffer = gst_buffer_list_get(list, i);
      list_datagrams(buffer, mapped.emplace_back(buffer, GST_MAP_READ).bytes(), state_.datagrams);
    }
    if (gst_buffer_list_length(list) == 0) return GST_FLOW_OK;
    GstBuffer* const last = gst_buffer_list_get(list, gst_buffer_list_length(list) - 1);
    const std::size_t steps = std::max<std::size_t>(state_.datagrams.size() - 1, 1);
    const GstClockTime start = GST_BUFFER_PTS(gst_buffer_list_get(list, 0));
    const bool is_spread =
        GST_CLOCK_TIME_IS_VALID(start) && GST_BUFFER_PTS_IS_VALID(last) && GST_BUFFER_PTS(last) > start;
    return pace(start, is_spread ? (GST_BUFFER_PTS(last) - start) / steps : 0, {});
  }

  GstFlowReturn render(GstBuffer* buffer) {
    const MappedBuffer mapped(buffer, GST_MAP_READ);
    state_.datagrams.clear();
    list_datagrams(buffer, mapped.bytes(), state_.datagrams);
    const Batch* const batch = batch_of(buffer);
    if (batch == nullptr || !GST_BUFFER_DURATION_IS_VALID(buffer)) return pace(GST_CLOCK_TIME_NONE, 0, {});
    return pace(GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer) / state_.datagrams.size(), *batch);
  }

  /// Sends the datagrams, which are due at `interval` from `start`. The base class has waited for that.
  GstFlowReturn pace(GstClockTime start, GstClockTime interval, const Batch& batch) {
    std::span<const ConstBytes> rest = state_.datagrams;
    const std::size_t burst = state_.burst > 0 ? state_.burst : batch.burst;
    GstClockTime due = instance()->segment.format == GST_FORMAT_TIME
                           ? gst_segment_to_running_time(&instance()->segment, GST_FORMAT_TIME, start)
                           : GST_CLOCK_TIME_NONE;
    if (burst == 0 || interval == 0 || !GST_CLOCK_TIME_IS_VALID(due) || !gst_base_sink_get_sync(instance())) {
      send(rest);
      return GST_FLOW_OK;
    }
    const PunctualThread punctual;
    due += delay_to_schedule(due, batch);
    while (!rest.empty()) {
      GstClockTimeDiff lateness = 0;
      if (const GstFlowReturn flow = gst_base_sink_wait(instance(), due, &lateness); flow != GST_FLOW_OK)
        return flow;
      // Bursts that are overdue go together, or a slow machine would never catch up.
      const std::size_t overdue =
          static_cast<GstClockTime>(std::max<GstClockTimeDiff>(lateness, 0)) / (burst * interval);
      const std::size_t count = std::min(burst * (1 + overdue), rest.size());
      send(rest.first(count));
      rest = rest.subspan(count);
      due += count * interval;
    }
    return GST_FLOW_OK;
  }

  /// ST 2110-21 counts its schedule from the epoch, whatever the pipeline's latency is.
  GstClockTime delay_to_schedule(GstClockTime running_time, const Batch& batch) {
    const std::optional<GstClockTimeDiff> zero =
        batch.period > 0 ? epoch_of_running_time(element()) : std::nullopt;
    if (!zero) return 0;
    const auto period = static_cast<GstClockTimeDiff>(batch.period);
    const GstClockTimeDiff early =
        GST_CLOCK_DIFF(*zero + running_time + gst_base_sink_get_latency(instance()), batch.epoch_time);
    GstClockTimeDiff delay = (early % period + period) % period;
    // A delay that jitters around zero must not leap to a whole period and back.
    constexpr GstClockTimeDiff kHover = 200 * GST_USECOND;
    if (state_.delay && *state_.delay < period / 2 && delay > period - kHover) delay = 0;
    if (state_.delay && *state_.delay > period / 2 && delay < kHover) delay += period;
    state_.delay = delay;
    return delay;
  }

  void send(std::span<const ConstBytes> datagrams) {
    for (Path& path : state_.paths) {
      const std::size_t refused = path.sender.send(datagrams);
      counts_.update([&](Counts& counts) {
        counts.datagrams += datagrams.size() - refused;
        counts.offloaded += path.sender.is_offloading() ? datagrams.size() - refused : 0;
        counts.refused += refused;
      });
      if (refused > 0 && path.refusals.is_due()) warn(path.sender.failure());
    }
  }

  Structure stats() const {
    Structure stats(gst_structure_new_empty("application/x-sdi-socket-stats"));
    const Counts counts = counts_.get();
    add_counters(stats.get(), {{"datagrams", counts.datagrams},
                               {"offloaded-datagrams", counts.offloaded},
                               {"refused-datagrams", counts.refused}});
    return stats;
  }

  Guarded<Settings> settings_;
  Guarded<Counts> counts_;
  State state_;
};

}  // namespace

bool register_sdiudpsink(GstPlugin* plugin) { return register_element<SdiUdpSink>(plugin); }

}  // namespace sdi::gst
