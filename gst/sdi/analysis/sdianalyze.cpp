// sdianalyze: checks words or wire bits against the standards as they pass.
//
//   gst-launch-1.0 filesrc location=dump.bin ! sdianalyze report=dump.json ! fakesink

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gst/sdi/analysis/analysed_input.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/repairs_meta.h"
#include "sdi/report/measurement.h"

namespace sdi::gst {
namespace {

class SdiAnalyze : public PlainElement {
 public:
  static constexpr ElementInfo kInfo{"sdianalyze", "GstSdiAnalyze", "SDI analyser", "Filter/Analyzer/Video",
                                     "Passes words or wire bits through and checks their timing, CRCs, EDH, "
                                     "levels, packets and audio. Posts "
                                     "an sdi-analysis message for each frame, and can write a JSON report"};

  explicit SdiAnalyze(GstElement* element) : Subclass(element), sink_(add_pad("sink")), src_(add_pad("src")) {
    gst_pad_set_chain_function(sink_, pad_function<&SdiAnalyze::chain>);
    gst_pad_set_event_function(sink_, pad_function<&SdiAnalyze::sink_event>);
    for (GstPad* const pad : {sink_, src_}) {
      GST_PAD_SET_PROXY_CAPS(pad);
      GST_PAD_SET_PROXY_ALLOCATION(pad);
    }
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, AnalysedInput::template_caps());
    add_pad_template(klass, "src", GST_PAD_SRC, AnalysedInput::template_caps());
    const Properties properties(klass, &SdiAnalyze::settings_);
    properties.add(
        &Settings::report,
        {"report", "Report", "A file for the JSON report, which is written when the stream ends or stops"});
    properties.add(&Settings::post_messages,
                   {"post-messages", "Post messages",
                    "Post an sdi-analysis message for each frame; faults are posted as warnings in any case",
                    GST_PARAM_MUTABLE_PLAYING});
    add_structure_property(klass, kStatsProperty, &SdiAnalyze::stats);
    klass->change_state = vfunc<&SdiAnalyze::change_state>;
  }

 private:
  struct Settings {
    std::string report;
    bool post_messages = true;
  };

  Structure stats() const { return fault_log_.stats(); }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      fault_log_.reset();
      input_ = std::make_unique<AnalysedInput>();
      input_->analyzer.on_frame([this](const AnalysedFrame& frame) { tell_of(frame); });
      input_->analyzer.on_late_fault(
          [this](const StreamFault& late) { fault_log_.record(late.frame, late.fault); });
      // A file that cannot be written should fail now, and not after a night's run.
      write_report();
    }
    const GstStateChangeReturn result = parent().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY && input_) {
      if (owes_report_) write_report();
      input_.reset();
    }
    return result;
  }

  void write_report() {
    owes_report_ = false;
    if (const std::string path = settings_.get().report; !path.empty())
      write_text_file(path, to_json(input_->analyzer.report()));
  }

  bool sink_event(GstPad* pad, GstEvent* event) {
    try {
      input_->take_event(event);
      if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) write_report();
    } catch (...) {
      post_current_exception();
    }
    return gst_pad_event_default(pad, GST_OBJECT(element()), event);
  }

  GstFlowReturn chain(GstPad* /*pad*/, GstBuffer* raw_buffer) {
    Buffer buffer(raw_buffer);
    repairs_ = repairs_of(raw_buffer);
    owes_report_ = true;
    input_->take_buffer(sink_, raw_buffer);
    return gst_pad_push(src_, buffer.release());
  }

  void tell_of(const AnalysedFrame& frame) {
    const Faults& faults = frame.analysis.faults;
    std::erase_if(repairs_, [&](const Fault& repair) { return std::ranges::count(faults, repair) == 0; });
    fault_log_.record_frame(frame.number, faults, repairs_);
    if (settings_.get().post_messages) post_element_message(summary_of(frame));
  }

  static Structure summary_of(const AnalysedFrame& frame) {
    constexpr std::size_t kMostFaults = 100;
    const FrameAnalysis& analysis = frame.analysis;
    Structure fields(gst_structure_new("sdi-analysis", "frame", G_TYPE_UINT64, frame.number, "mode",
                                       G_TYPE_STRING, std::string(frame.format.mode.name).c_str(),
                                       "picture-checksum", G_TYPE_STRING,
                                       fmt::format("{:08x}", analysis.picture_checksum).c_str(),
                                       "audio-groups", G_TYPE_UINT, analysis.audio_groups(), "fault-count",
                                       G_TYPE_UINT, static_cast<guint>(analysis.faults.size()), nullptr));
    if (analysis.timecode)
      gst_structure_set(fields.get(), "timecode", G_TYPE_STRING, text_of(*analysis.timecode).c_str(),
                        nullptr);

    std::vector<Structure> items;
    for (const Fault& fault : std::span(analysis.faults).first(std::min(kMostFaults, analysis.faults.size())))
      items.push_back(fault_structure(fault));
    set_structure_array(fields.get(), "faults", std::exchange(items, {}));

    std::map<PacketKind, int> counts;
    for (const FoundPacket& packet : analysis.packets) ++counts[packet.kind];
    for (const auto& [kind, count] : counts) {
      items.emplace_back(gst_structure_new("sdi-packets", "did", G_TYPE_INT, kind.did, "sdid", G_TYPE_INT,
                                           kind.sdid, "name", G_TYPE_STRING, kind.name().c_str(), "count",
                                           G_TYPE_INT, count, nullptr));
    }
    set_structure_array(fields.get(), "packets", std::move(items));
    return fields;
  }

  GstPad* sink_;
  GstPad* src_;
  Guarded<Settings> settings_;
  FaultLog fault_log_{*this};
  std::unique_ptr<AnalysedInput> input_;
  Faults repairs_;  ///< Those of the buffer in hand, which an element further up has posted.
  bool owes_report_ = false;
};

}  // namespace

bool register_sdianalyze(GstPlugin* plugin) { return register_element<SdiAnalyze>(plugin); }

}  // namespace sdi::gst
