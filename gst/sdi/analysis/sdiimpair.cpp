// sdiimpair: repeatable faults in words or wire bits, for testing receivers.
//
//   gst-launch-1.0 -m sditestsrc num-buffers=12 ! sdiimpair fault=any seed=7 ! filesink location=bad.sdi

#include <gst/base/gstbasetransform.h>

#include "gst/glue/frame_pool.h"
#include "gst/glue/properties.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/generate/wire_impairer.h"
#include "sdi/generate/word_impairer.h"

namespace sdi::gst {
namespace {

class SdiImpair : public Subclass<GstBaseTransform, GstBaseTransformClass, gst_base_transform_get_type> {
 public:
  static constexpr ElementInfo kInfo{
      "sdiimpair", "GstSdiImpair", "SDI fault maker", "Filter/Effect/Video",
      "Makes repeatable faults in words or wire bits, and posts an sdi-impairment message for each"};

  explicit SdiImpair(GstElement* element) : Subclass(element) { refuse_pull_mode(instance()->srcpad); }

  static void class_init(Class* klass) {
    Caps input = any_frame_caps();
    gst_caps_append(input.get(), parse_caps("video/x-sdi-serial").release());
    add_pad_template(klass, "sink", GST_PAD_SINK, input);
    add_pad_template(klass, "src", GST_PAD_SRC, with_parsed(input.get(), false));
    add_properties(klass);
    klass->transform_caps = vfunc<&SdiImpair::transform_caps>;
    klass->set_caps = vfunc<&SdiImpair::set_caps>;
    klass->sink_event = vfunc<&SdiImpair::sink_event>;
    klass->prepare_output_buffer = vfunc<&SdiImpair::prepare_output_buffer>;
    klass->transform = [](GstBaseTransform*, GstBuffer*, GstBuffer*) { return GST_FLOW_OK; };
    klass->start = vfunc<&SdiImpair::restart>;
  }

 private:
  struct Settings {
    std::uint64_t seed = 0;
    ImpairmentKind fault = ImpairmentKind::none;
    std::uint64_t frame = 0;
    int interval = 1;
    int line = 0;
    int word = -1;
    int link = 0;
    int amount = 0;
    double bit_error_rate = 0;
    std::string swap_pins;
    int stuck_low = 0;
    int stuck_high = 0;
    bool early_v = false;
  };

  struct State {
    explicit State(std::uint64_t seed) : words(seed), wire(seed) {}

    WordImpairer words;
    WireImpairer wire;
    FramePool pool;
  };

  static void add_properties(Class* klass) {
    std::vector<EnumValue> kinds;
    for (const ImpairmentInfo& info : impairment_kinds()) kinds.emplace_back(info.kind, info.name, info.text);
    constexpr int kLive = GST_PARAM_MUTABLE_PLAYING;
    const Properties properties(klass, &SdiImpair::settings_);
    properties.add(&Settings::seed, {"seed", "Seed", "The same seed and input give the same faults"});
    properties.add(&Settings::fault, {"fault", "Fault", "The single fault to make in a frame", kLive},
                   enum_type("GstSdiImpairment", kinds));
    properties.add(&Settings::frame,
                   {"frame", "Frame", "The first frame to impair in any way, from 0", kLive});
    properties.add(
        &Settings::interval,
        {"interval", "Interval", "Frames from one single fault to the next; 0 makes only one", kLive}, 0,
        G_MAXINT);
    properties.add(&Settings::line,
                   {"line", "Line", "The single fault's line; 0 is any line of the picture", kLive}, 0,
                   kMaxCustomLines);
    properties.add(
        &Settings::word,
        {"word", "Word", "The single fault's word, from 0 at EAV, or the nearest that can have it; -1 is any",
         kLive},
        -1, 3 * kMaxCustomSamples);
    properties.add(&Settings::link,
                   {"link", "Link", "The link of a single fault in words: 0 is link A or sub-image 1", kLive},
                   0, kMaxLinks - 1);
    properties.add(
        &Settings::amount,
        {"amount", "Amount",
         "The bits, words or lines that the single fault takes; 0 is one, or 50 lines of lost signal", kLive},
        0, 1000000);
    properties.add(&Settings::bit_error_rate,
                   {"bit-error-rate", "Bit error rate", "The chance that each bit is inverted", kLive}, 0.0,
                   1.0);
    properties.add(
        &Settings::swap_pins,
        {"swap-pins", "Swap pins",
         "Data pins to cross, from 0 to 9: pairs such as 2:4,5:6, or reverse-10 or reverse-8", kLive});
    properties.add(&Settings::stuck_low,
                   {"stuck-low", "Stuck low", "A mask of the data pins that are always 0", kLive}, 0,
                   kWordMask);
    properties.add(&Settings::stuck_high,
                   {"stuck-high", "Stuck high", "A mask of the data pins that are always 1", kLive}, 0,
                   kWordMask);
    properties.add(
        &Settings::early_v,
        {"early-v", "Early V", "At 525 lines, let V fall on lines 10 and 273, as in BT.656-3", kLive});
  }

  static Caps with_parsed(const GstCaps* caps, bool is_parsed) {
    Caps changed(gst_caps_copy(caps));
    for (guint i = 0; i < gst_caps_get_size(changed.get()); ++i) {
      GstStructure* const fields = gst_caps_get_structure(changed.get(), i);
      if (gst_structure_has_name(fields, "video/x-sdi"))
        gst_structure_set(fields, "parsed", G_TYPE_BOOLEAN, static_cast<gboolean>(is_parsed), nullptr);
    }
    return changed;
  }

  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): a vfunc
  GstCaps* transform_caps(GstPadDirection direction, GstCaps* caps, GstCaps* filter) {
    return filtered(with_parsed(caps, direction == GST_PAD_SRC), filter).release();
  }

  bool set_caps(GstCaps* input, GstCaps* /*output*/) {
    const bool is_wire = gst_structure_has_name(gst_caps_get_structure(input, 0), "video/x-sdi-serial");
    format_ = is_wire ? std::nullopt : std::optional(format_of(input));
    return true;
  }

  bool restart() {
    state_ = std::make_unique<State>(settings_.get().seed);
    return true;
  }

  bool sink_event(GstEvent* raw_event) {
    Event event(raw_event);
    const GstEventType type = GST_EVENT_TYPE(raw_event);
    if (type == GST_EVENT_SEGMENT) require_caps(instance()->sinkpad, *this);
    if (type == GST_EVENT_FLUSH_STOP) restart();
    if (type == GST_EVENT_EOS || type == GST_EVENT_CAPS) {
      Buffer rest = format_ ? output_of(state_->words, true) : output_of(state_->wire, true);
      if (gst_buffer_get_size(rest.get()) > 0) gst_pad_push(instance()->srcpad, rest.release());
    }
    return parent().sink_event(instance(), event.release());
  }

  ImpairmentPlan plan() const {
    const Settings s = settings_.get();
    return {s.fault,
            s.frame,
            s.interval,
            s.line,
            s.word,
            s.amount,
            s.bit_error_rate,
            PinSwaps::parse(s.swap_pins),
            {static_cast<Word>(s.stuck_low), static_cast<Word>(s.stuck_high)},
            s.early_v,
            s.link};
  }

  /// The work is done here, since it decides the output's size.
  GstFlowReturn prepare_output_buffer(GstBuffer* input, GstBuffer** output) {
    const MappedBuffer mapped(input, GST_MAP_READ);
    post(format_ ? state_->words.impair(plan(), *format_, mapped.bytes())
                 : state_->wire.impair(plan(), mapped.bytes()));
    *output = (format_ ? output_of(state_->words, false) : output_of(state_->wire, false)).release();
    gst_buffer_copy_into(*output, input,
                         static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS),
                         0, -1);
    return GST_FLOW_OK;
  }

  template <class Impairer>
  Buffer output_of(Impairer& impairer, bool is_last) {
    const std::size_t size = impairer.output_size(is_last);
    if (size == 0) return Buffer(gst_buffer_new());
    Buffer buffer = state_->pool.acquire(size);
    impairer.take_output(MappedBuffer(buffer.get(), GST_MAP_WRITE).bytes(), is_last);
    return buffer;
  }

  void post(const ImpairmentLog& log) {
    for (const Impairment& made : log.made) {
      const guint64 unlisted = &made == &log.made.back() ? log.unlisted_bit_errors : 0;
      post_element_message(Structure(
          gst_structure_new("sdi-impairment", "kind", G_TYPE_STRING, std::string(made.name).c_str(), "frame",
                            G_TYPE_INT64, made.frame, "line", G_TYPE_INT, made.line, "word", G_TYPE_INT,
                            made.word, "link", G_TYPE_INT, made.link, "amount", G_TYPE_INT, made.amount,
                            "bit", G_TYPE_INT64, made.bit, "unlisted", G_TYPE_UINT64, unlisted, nullptr)));
    }
  }

  Guarded<Settings> settings_;
  std::optional<Format> format_;  ///< Absent for wire bits.
  std::unique_ptr<State> state_;
};

}  // namespace

bool register_sdiimpair(GstPlugin* plugin) { return register_element<SdiImpair>(plugin); }

}  // namespace sdi::gst
