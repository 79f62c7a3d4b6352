// sdiudpsrc: UDP to RTP, many datagrams a buffer and a system call.
//
//   gst-launch-1.0 sdiudpsrc sdp-file=feed.sdp ! rtphbrmtdepay ! queue ! bt1120dec ! videoconvert
//       ! autovideosink

#include <fmt/core.h>
#include <gst/base/gstpushsrc.h>

#include <algorithm>
#include <bit>
#include <deque>

#include "gst/glue/frame_pool.h"
#include "gst/glue/properties.h"
#include "gst/glue/rare_warning.h"
#include "gst/net/batch.h"
#include "gst/net/lists.h"
#include "gst/net/rtp_stats.h"
#include "gst/net/sdp.h"

namespace sdi::gst {
namespace {

/// udpsrc's notation: +sender or -sender, any number of times.
void add_senders(const std::string& filter, UdpOrigin& origin) {
  for (const std::string& taken : split_at(filter, "+")) {
    const std::vector<std::string> senders = split_at(taken, "-");
    for (std::size_t i = 0; i < senders.size(); ++i)
      (i == 0 && taken[0] != '-' ? origin.senders : origin.barred_senders).push_back(senders[i]);
  }
}

class SdiUdpSrc : public Subclass<GstPushSrc, GstPushSrcClass, gst_push_src_get_type> {
 public:
  static constexpr ElementInfo kInfo{"sdiudpsrc", "GstSdiUdpSrc", "Batching UDP receiver", "Source/Network",
                                     "Receives RTP over UDP on one path or two, many datagrams at a time"};

  explicit SdiUdpSrc(GstElement* element) : Subclass(element) {
    gst_base_src_set_live(GST_BASE_SRC(element), TRUE);
    gst_base_src_set_format(GST_BASE_SRC(element), GST_FORMAT_TIME);
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "src", GST_PAD_SRC, Caps(gst_caps_new_any()));
    const Properties properties(klass, &SdiUdpSrc::settings_);
    properties.add(&Settings::address,
                   {"address", "Address", "The local address or the multicast group to receive on"});
    properties.add(&Settings::port,
                   {"port", "Port", "The port to receive on (0: any, and then read this to learn which)"}, 0,
                   G_MAXUINT16);
    properties.add(&Settings::second_address, {"second-address", "Second address",
                                               "The address of a second path for ST 2022-7, if it differs"});
    properties.add(&Settings::second_port,
                   {"second-port", "Second port",
                    "The port of a second path (-1: that of the first, if there is a second-address)"},
                   -1, G_MAXUINT16);
    properties.add(&Settings::interfaces,
                   {"multicast-iface", "Multicast interface",
                    "The network interface for multicast, or one for each path between commas"});
    properties.add(&Settings::sources, {"multicast-source", "Multicast source",
                                        "+ADDRESS for each sender to take, or -ADDRESS for each to leave; a "
                                        "comma begins the second path's"});
    properties.add(&Settings::sdp_file,
                   {"sdp-file", "SDP file", "An SDP file that gives the caps, addresses, ports and senders"});
    properties.add(&Settings::sdp_stream,
                   {"sdp-stream", "SDP stream", "Which stream of the SDP file to receive, from 0"}, 0,
                   G_MAXINT);
    properties.add(&Settings::buffer_bytes,
                   {"buffer-size", "Buffer size",
                    "The bytes to ask for as the kernel's receive buffer (0: the system's)"},
                   0, G_MAXINT);
    properties.add(&Settings::reuse, {"reuse", "Reuse", "Let other sockets have the same port"});
    properties.add(&Settings::offload,
                   {"offload", "Offload", "Let the kernel join datagrams (UDP_GRO), where it can"});
    properties.add(
        &Settings::timeout,
        {"timeout", "Timeout",
         "Post a GstUDPSrcTimeout message after this many nanoseconds without a datagram (0: never)"});
    detail::install_property(
        klass,
        g_param_spec_boxed("caps", "Caps", "The caps of the datagrams", GST_TYPE_CAPS,
                           PropertyInfo{}.flags()),
        [](GObject* object, GValue* value) {
          gst_value_set_caps(value, self_of<SdiUdpSrc>(object).settings_.get().caps.get());
        },
        [](GObject* object, const GValue* value) {
          self_of<SdiUdpSrc>(object).set_caps(gst_value_get_caps(value));
        });
    add_structure_property(
        klass, {"stats", "Statistics", "Counts of the datagrams that came, and that the kernel dropped"},
        &SdiUdpSrc::stats);
    GST_ELEMENT_CLASS(klass)->change_state = vfunc<&SdiUdpSrc::change_state>;
    GST_BASE_SRC_CLASS(klass)->get_caps = vfunc<&SdiUdpSrc::get_caps>;
    GST_BASE_SRC_CLASS(klass)->negotiate = vfunc<&SdiUdpSrc::negotiate>;
    GST_BASE_SRC_CLASS(klass)->unlock = vfunc<&SdiUdpSrc::set_flushing<true>>;
    GST_BASE_SRC_CLASS(klass)->unlock_stop = vfunc<&SdiUdpSrc::set_flushing<false>>;
    klass->create = vfunc<&SdiUdpSrc::create>;
  }

 private:
  using Datagrams = std::span<const UdpReceiver::Datagram>;

  struct Settings {
    std::string address = "0.0.0.0";
    int port = 5004;
    std::string second_address;
    int second_port = -1;
    std::string interfaces;
    std::string sources;
    std::string sdp_file;
    int sdp_stream = 0;
    int buffer_bytes = 64 * 1024 * 1024;
    bool reuse = true;
    bool offload = true;
    std::uint64_t timeout = 0;
    std::shared_ptr<GstCaps> caps;
  };

  struct Counts {
    std::array<std::uint64_t, 2> datagrams{};
    std::array<std::uint64_t, 2> dropped{};
    std::uint64_t buffer_bytes = 0;
  };

  struct Path {
    Path(const UdpOrigin& origin, const UdpReceiverOptions& options) : receiver(origin, options) {}

    UdpReceiver receiver;
    GstPollFD descriptor{receiver.socket().get(), -1};
    std::chrono::system_clock::time_point read_until;
  };

  struct State {
    std::unique_ptr<GstPoll, decltype(&gst_poll_free)> poll{gst_poll_new(TRUE), gst_poll_free};
    std::deque<Path> paths;
    GstClockTime timeout = GST_CLOCK_TIME_NONE;
    FramePool pool;
    Datagrams unsent;
    int unsent_path = 0;
    bool is_trickle = false;
    RareWarning kernel_drops;
  };

  void set_caps(const GstCaps* caps) {
    settings_.update(
        [&](Settings& settings) { settings.caps = Caps(caps != nullptr ? gst_caps_copy(caps) : nullptr); });
    gst_pad_mark_reconfigure(GST_BASE_SRC_PAD(element()));
  }

  GstCaps* get_caps(GstCaps* filter) {
    const std::shared_ptr<GstCaps> own = settings_.get().caps;
    return filtered(Caps(own ? gst_caps_ref(own.get()) : gst_caps_new_any()), filter).release();
  }

  /// The base class would say only "not negotiated".
  bool negotiate() {
    const std::shared_ptr<GstCaps> own = settings_.get().caps;
    const Caps taken(gst_pad_peer_query_caps(GST_BASE_SRC_PAD(element()), nullptr));
    if (own && !gst_caps_can_intersect(own.get(), taken.get()))
      throw NegotiationError(fmt::format("The stream is {}, but downstream takes {}.", text_of(own.get()),
                                         text_of(taken.get())));
    return parent<GstBaseSrcClass>().negotiate(GST_BASE_SRC(element()));
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_NULL_TO_READY) open();
    const GstStateChangeReturn result = parent<GstElementClass>().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_READY_TO_NULL) state_.reset();
    return result;
  }

  std::vector<UdpOrigin> origins(const Settings& settings) {
    if (!settings.sdp_file.empty()) {
      SdpStream stream = read_sdp(settings.sdp_file, settings.sdp_stream);
      set_caps(stream.caps.get());
      return std::move(stream.paths);
    }
    std::vector<UdpOrigin> paths{{settings.address, settings.port}};
    if (!settings.second_address.empty() || settings.second_port >= 0) {
      paths.push_back({settings.second_address.empty() ? settings.address : settings.second_address,
                       settings.second_port < 0 ? settings.port : settings.second_port});
    }
    for (std::size_t i = 0; i < paths.size(); ++i) add_senders(item_for_path(settings.sources, i), paths[i]);
    return paths;
  }

  void open() {
    const Settings settings = settings_.get();
    auto state = std::make_unique<State>();
    if (settings.timeout > 0) state->timeout = settings.timeout;
    for (UdpOrigin& origin : origins(settings)) {
      origin.interface = item_for_path(settings.interfaces, state->paths.size());
      Path& path = state->paths.emplace_back(
          origin, UdpReceiverOptions{settings.buffer_bytes, settings.reuse, settings.offload});
      gst_poll_add_fd(state->poll.get(), &path.descriptor);
      gst_poll_fd_ctl_read(state->poll.get(), &path.descriptor, TRUE);
    }
    state_ = std::move(state);
    const int granted = state_->paths[0].receiver.buffer_bytes();
    counts_.set({.buffer_bytes = static_cast<std::uint64_t>(granted)});
    settings_.update([&](Settings& held) {
      held.port = state_->paths[0].receiver.socket().local().port();
      if (state_->paths.size() > 1) held.second_port = state_->paths[1].receiver.socket().local().port();
    });
    if (granted < settings.buffer_bytes) inform(buffer_advice());
  }

  std::string buffer_advice() const {
    const int asked = settings_.get().buffer_bytes;
    const int granted = state_->paths[0].receiver.buffer_bytes();
    return granted < asked ? fmt::format(
                                 "The receive buffer has {} bytes of the {} asked for. Allow them with: "
                                 "sysctl net.core.rmem_max={}",
                                 granted, asked, asked)
                           : fmt::format(
                                 "The receive buffer has {} bytes. Raise buffer-size, or put a queue after "
                                 "the depayloader.",
                                 granted);
  }

  template <bool IsFlushing>
  bool set_flushing() {
    if (state_) gst_poll_set_flushing(state_->poll.get(), IsFlushing);
    return true;
  }

  GstFlowReturn create(GstBuffer** buffer) {
    while (state_->unsent.empty()) {
      if (!wait()) return GST_FLOW_FLUSHING;
      read();
    }
    const Datagrams datagrams = state_->unsent.first(std::min(state_->unsent.size(), Batch::kMostDatagrams));
    state_->unsent = state_->unsent.subspan(datagrams.size());
    if (takes_batches(GST_BASE_SRC_PAD(element()))) {
      *buffer = batch_from(datagrams).release();
      return GST_FLOW_OK;
    }
    const auto stamp = stamper();
    GstBufferList* const list = gst_buffer_list_new_sized(datagrams.size());
    for (const auto& [bytes, time] : datagrams) {
      GstBuffer* const datagram =
          bytes.empty() ? gst_buffer_new() : gst_buffer_new_memdup(bytes.data(), bytes.size());
      stamp(datagram, time);
      gst_buffer_list_add(list, datagram);
    }
    gst_base_src_submit_buffer_list(GST_BASE_SRC(element()), list);
    *buffer = nullptr;
    return GST_FLOW_OK;
  }

  /// False if the element is flushing.
  bool wait() {
    // Waking for each datagram of a smooth sender would cost more than all the rest.
    constexpr gulong kGatheringMicroseconds = 200;
    if (state_->is_trickle) g_usleep(kGatheringMicroseconds);
    const int ready = gst_poll_wait(state_->poll.get(), state_->timeout);
    if (ready < 0 && errno != EBUSY && errno != EINTR && errno != EAGAIN)
      throw SocketError::from_errno("wait for datagrams");
    if (ready != 0) return ready > 0 || errno != EBUSY;
    post_element_message(
        Structure(gst_structure_new("GstUDPSrcTimeout", "timeout", G_TYPE_UINT64, state_->timeout, nullptr)));
    return true;
  }

  /// Reads from the path that is further behind, so that a backlog adds nothing to the skew between the two.
  void read() {
    Path* path = nullptr;
    for (Path& other : state_->paths) {
      if (gst_poll_fd_can_read(state_->poll.get(), &other.descriptor) &&
          (path == nullptr || other.read_until < path->read_until))
        path = &other;
    }
    if (path == nullptr) return;
    const int index = state_->unsent_path = path == &state_->paths[0] ? 0 : 1;
    state_->unsent = path->receiver.receive();
    constexpr std::size_t kWorthWaking = 12;
    state_->is_trickle = state_->unsent.size() < kWorthWaking;
    if (!state_->unsent.empty()) path->read_until = state_->unsent.back().time;

    const std::uint32_t dropped = path->receiver.dropped();
    bool has_dropped_more = false;
    counts_.update([&](Counts& counts) {
      counts.datagrams.at(index) += state_->unsent.size();
      has_dropped_more = std::exchange(counts.dropped.at(index), dropped) != dropped;
    });
    if (has_dropped_more && state_->kernel_drops.is_due())
      warn("The kernel has dropped datagrams that were not read in time. " + buffer_advice());
  }

  /// Stamps buffers with the running time at which the kernel got them, which a stall here does not shift.
  std::function<void(GstBuffer*, std::chrono::system_clock::time_point)> stamper() const {
    return [running_time = gst_element_get_current_running_time(element()),
            now = std::chrono::system_clock::now()](GstBuffer* buffer,
                                                    std::chrono::system_clock::time_point time) {
      if (!GST_CLOCK_TIME_IS_VALID(running_time)) return;
      // Anything else means that the system's time was set meanwhile.
      const bool is_credible = time <= now && now - time < std::chrono::seconds(5);
      const GstClockTime age = is_credible ? std::chrono::nanoseconds(now - time).count() : 0;
      GST_BUFFER_PTS(buffer) = GST_BUFFER_DTS(buffer) = running_time - std::min(age, running_time);
    };
  }

  Buffer batch_from(Datagrams datagrams) {
    Batch batch{.path = state_->unsent_path};
    std::size_t size = 0;
    for (const UdpReceiver::Datagram& datagram : datagrams)
      size += batch.sizes[batch.count++] = datagram.bytes.size();
    Buffer buffer = state_->pool.acquire(std::bit_ceil(size));
    gst_buffer_set_size(buffer.get(), static_cast<gssize>(size));
    {
      const MappedBuffer mapped(buffer.get(), GST_MAP_WRITE);
      std::uint8_t* to = mapped.bytes().data();
      for (const UdpReceiver::Datagram& datagram : datagrams)
        to = std::copy(datagram.bytes.begin(), datagram.bytes.end(), to);
    }
    attach_batch(buffer.get(), batch);
    stamper()(buffer.get(), datagrams[0].time);
    return buffer;
  }

  Structure stats() const {
    Structure stats(gst_structure_new_empty("application/x-sdi-socket-stats"));
    const Counts counts = counts_.get();
    add_counters(stats.get(), {{"datagrams", counts.datagrams[0] + counts.datagrams[1]},
                               {"second-path-datagrams", counts.datagrams[1]},
                               {"kernel-drops", counts.dropped[0] + counts.dropped[1]},
                               {"buffer-size", counts.buffer_bytes}});
    return stats;
  }

  Guarded<Settings> settings_;
  Guarded<Counts> counts_;
  std::unique_ptr<State> state_;
};

}  // namespace

bool register_sdiudpsrc(GstPlugin* plugin) { return register_element<SdiUdpSrc>(plugin); }

}  // namespace sdi::gst
