#pragma once

#include "gst/glue/properties.h"
#include "gst/glue/rare_warning.h"
#include "gst/glue/stream_element.h"
#include "gst/st2110/company.h"
#include "gst/st2110/parameters.h"
#include "sdi/st2110/assembler.h"
#include "sdi/st2110/stream_clock.h"

namespace sdi::gst {

/// What the depayloaders of ST 2110 have in common: order, two paths, time and counters. It does not derive
/// from GstRTPBaseDepayload, which drops datagrams that come out of order.
class St2110Depayloader : public StreamElement {
 public:
  St2110Depayloader(GstElement* element, bool has_pictures);

 protected:
  struct Stream {
    std::unique_ptr<st2110::Assembler> assembler;
    int clock_rate = st2110::kVideoClockRate;
    /// The time that one output buffer may take to gather.
    std::int64_t unit = 0;
    /// How many datagrams to gather at the start, in case the first ones came out of order.
    int opening = 0;
    /// Added to the warning about datagrams that do not fit the parameters.
    const char* advice = "";
  };

  static void class_init(Class* klass, const char* rtp_caps, const Caps& output_caps);

  /// Reads the parameters and sets the output caps. Throws NegotiationError.
  virtual Stream open(const Parameters& parameters) = 0;
  virtual void close() {}
  virtual void reset_stats() = 0;
  virtual void add_stats(GstStructure* stats) const = 0;

  /// Downstream's first choice among `offered`. Throws NegotiationError with `advice` if it has none.
  Caps negotiate(const Caps& offered, const char* advice);
  /// `time` is what the assembler was given. A null buffer is a gap.
  void push(Buffer buffer, std::int64_t time, std::optional<std::int64_t> duration);
  /// At most one in ten seconds.
  void warn_now_and_then(const std::string& text);

 private:
  struct Settings {
    int latency_ms = 20;
  };

  struct Counts {
    Reorderer::Counts order;
    std::uint64_t datagrams = 0;
    std::uint64_t invalid = 0;
    std::uint64_t early = 0;
  };

  struct State {
    Stream stream;
    Reorderer reorderer;
    bool is_live = false;
    std::optional<st2110::StreamClock> clock;
  };

  void begin() override;
  void end() override;
  void take_caps(const GstCaps* caps) override;
  void take_buffer(Buffer buffer) override;
  void take_gap(GstClockTime /*start*/, GstClockTime /*end*/) override {}
  void drain() override;
  void discard() override;
  GstClockTime latency() const override;
  bool sink_event(GstPad* pad, GstEvent* event) override;

  void open_stream(const GstCaps* caps);
  void take(const Reorderer::Delivery& delivery);
  void publish_counts();
  Structure stats() const;

  bool has_pictures_;
  Guarded<Settings> settings_;
  Guarded<Counts> published_;
  Counts counts_;
  std::atomic<GstClockTime> unit_ = 0;
  std::optional<Company<st2110::TimeBases>> company_;
  std::optional<State> state_;
  std::vector<ConstBytes> datagrams_;
  RareWarning warning_;
};

}  // namespace sdi::gst
