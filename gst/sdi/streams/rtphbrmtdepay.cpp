// rtphbrmtdepay: RTP by SMPTE ST 2022-6 to frames of words.
//
//   gst-launch-1.0 filesrc location=feed.pcap ! pcapparse ! application/x-rtp ! rtphbrmtdepay ! bt1120dec
//       ! videoconvert ! autovideosink
//
// It is no GstRTPBaseDepayload, because that drops datagrams that come out of order.

#include <utility>

#include "gst/net/batch.h"
#include "gst/net/rtp_stats.h"
#include "gst/sdi/common/receiver_element.h"
#include "sdi/capture/formats.h"
#include "sdi/rtp/depacketizer.h"

namespace sdi::gst {
namespace {

class RtpHbrmtDepay : public ReceiverElement {
 public:
  static constexpr ElementInfo kInfo{"rtphbrmtdepay",
                                     "GstRtpHbrmtDepay",
                                     "RTP ST 2022-6 depayloader",
                                     "Codec/Depayloader/Network/RTP",
                                     "Makes whole frames of words from SMPTE ST 2022-6 datagrams, which may "
                                     "be lost, doubled or out of order",
                                     GST_RANK_SECONDARY};

  explicit RtpHbrmtDepay(GstElement* element) : ReceiverElement(element) { welcome_batches(sink_pad()); }

  static void class_init(Class* klass) {
    ReceiverElement::class_init(
        klass, parse_caps("application/x-rtp, media=video, clock-rate=27000000, encoding-name=SMPTE2022-6"));
    Properties(klass, &RtpHbrmtDepay::settings_)
        .add(&Settings::latency_ms,
             {"latency", "Latency", "With a live source, the milliseconds to wait for a missing datagram"}, 0,
             1000);
  }

 private:
  struct Settings {
    int latency_ms = 20;
  };

  struct Counts {
    HbrmtDepacketizer::Counts datagrams;
    std::uint64_t header_conflicts = 0;
  };

  void configure(ReceiverOptions& options) const override {
    options.input = InputKind::words;
    options.packing = Packing::packed_be;
  }

  std::string no_signal_advice(ConstBytes opening) const override {
    return advice_on_foreign_input(opening).value_or(
        "Its datagrams hold no timing references. Is it ST 2022-6?");
  }

  void restart_translation() override {
    const double patience = settings_.get().latency_ms / 1000.0;
    depacketizer_.emplace(is_live() ? std::optional(patience) : std::nullopt);
    depacketizer_->on_time = [this](std::int64_t bit, std::chrono::nanoseconds time) {
      mark_time(bit, time.count());
    };
    depacketizer_->on_start = [this](std::int64_t bit) { mark_break(bit); };
    counts_.set({});
  }

  void note_input(GstBuffer* buffer, Receiver& /*receiver*/) override { input_ = buffer; }

  void translate(ConstBytes bytes, bool is_last, Receiver& receiver) override {
    if (is_last) {
      depacketizer_->finish(receiver);
    } else {
      datagrams_.clear();
      list_datagrams(input_, bytes, datagrams_);
      depacketizer_->push(datagrams_, receiver, arrival_of(input_));
    }
    bool is_first_truncation = false;
    counts_.update([&](Counts& counts) {
      const std::uint64_t before = std::exchange(counts.datagrams, depacketizer_->counts()).truncated;
      is_first_truncation = before == 0 && counts.datagrams.truncated > 0;
    });
    if (is_first_truncation)
      warn(
          "A datagram holds less than the 1376 bytes of ST 2022-6. If this is a capture, its snap length may "
          "be too short.");
  }

  bool keeps_places() const override { return false; }
  bool takes_datagrams() const override { return true; }
  GstClockTime translation_latency() const override { return settings_.get().latency_ms * GST_MSECOND; }

  void note_frame(const ReceivedFrame& frame) override {
    const std::optional<Format>& announced = depacketizer_->announced();
    // A frame with lines missing may be closed only when the next signal, with its own header, has begun.
    if (!announced || announced->mode == frame.signal.format.mode || has_damage(frame.faults)) return;
    counts_.update([](Counts& counts) { ++counts.header_conflicts; });
    if (counts_.get().header_conflicts > 1) return;
    warn("The ST 2022-6 header says " + std::string(announced->mode.name) + ", but the signal is " +
         std::string(frame.signal.format.mode.name) + ".");
  }

  Structure stats() const override {
    Structure stats = ReceiverElement::stats();
    const auto [datagrams, header_conflicts] = counts_.get();
    add_counters(stats.get(), datagrams);
    add_counters(stats.get(), {{"datagrams", datagrams.datagrams},
                               {"truncated-datagrams", datagrams.truncated},
                               {"invalid-datagrams", datagrams.invalid},
                               {"header-conflicts", header_conflicts}});
    return stats;
  }

  Guarded<Settings> settings_;
  Guarded<Counts> counts_;
  std::optional<HbrmtDepacketizer> depacketizer_;
  GstBuffer* input_ = nullptr;  ///< While it is being translated.
  std::vector<ConstBytes> datagrams_;
};

}  // namespace

bool register_rtphbrmtdepay(GstPlugin* plugin) { return register_element<RtpHbrmtDepay>(plugin); }

}  // namespace sdi::gst
