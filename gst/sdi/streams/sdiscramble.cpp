// sdiscramble: words to the bits on a serial cable (BT.656 Part 3, BT.1120 Part 2 §4.2).
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! bt656enc ! sdiscramble ! filesink location=wire.bin

#include <gst/base/gstbasetransform.h>

#include "gst/glue/element.h"
#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/serial/scrambler.h"

namespace sdi::gst {
namespace {

class SdiScramble : public Subclass<GstBaseTransform, GstBaseTransformClass, gst_base_transform_get_type> {
 public:
  static constexpr ElementInfo kInfo{"sdiscramble", "GstSdiScramble", "SDI scrambler", "Codec/Encoder/Video",
                                     "Turns words into the scrambled NRZI bits of the serial interface. The "
                                     "first bit on the wire is bit 0 of byte 0"};

  explicit SdiScramble(GstElement* element) : Subclass(element) { refuse_pull_mode(instance()->srcpad); }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, word_caps());
    add_pad_template(klass, "src", GST_PAD_SRC, parse_caps("video/x-sdi-serial"));
    klass->transform_caps = vfunc<&SdiScramble::transform_caps>;
    klass->set_caps = vfunc<&SdiScramble::set_caps>;
    klass->sink_event = vfunc<&SdiScramble::sink_event>;
    klass->prepare_output_buffer = vfunc<&SdiScramble::prepare_output_buffer>;
    klass->transform = vfunc<&SdiScramble::transform>;
    klass->stop = vfunc<&SdiScramble::stop>;
  }

 private:
  struct State {
    Packing packing;
    Scrambler scrambler{packing};
    FramePool pool{};
    bool has_sync_bits = false;
  };

  /// The last choice is there for set_caps() to refuse, with a reason.
  static Caps word_caps() {
    const std::string any_packing = "packing=" + packing_list();
    return parse_caps("video/x-sdi, interface=serial, " + any_packing + "; video/x-sdi, " + any_packing);
  }

  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): a vfunc
  GstCaps* transform_caps(GstPadDirection direction, GstCaps* caps, GstCaps* filter) {
    Caps other = direction == GST_PAD_SRC ? word_caps() : parse_caps("video/x-sdi-serial");
    if (const std::optional<Format> format =
            direction == GST_PAD_SINK ? declared_format(caps) : std::nullopt) {
      const double bit_rate =
          static_cast<double>(format->frame_words()) * kWordBits * format->frame_rate().value();
      gst_caps_set_simple(other.get(), "bit-rate", G_TYPE_DOUBLE, bit_rate, nullptr);
    }
    return filtered(std::move(other), filter).release();
  }

  bool set_caps(GstCaps* words, GstCaps* /*bits*/) {
    const Packing packing = declared_packing(words).value_or(Packing::u16le);
    const std::optional<Format> format = declared_format(words);
    // SD words are the same on both interfaces.
    const GstStructure* const fields = gst_caps_get_structure(words, 0);
    int lanes = 2;
    gst_structure_get_int(fields, "lanes", &lanes);
    if (g_strcmp0(gst_structure_get_string(fields, "interface"), "parallel") == 0 && lanes > 1) {
      throw NegotiationError(
          "These are words of HD's parallel bus, which lack the line numbers and CRCs that a serial receiver "
          "needs. Use bt1120sdi in place of bt1120enc.");
    }
    if (format && format->has_line_numbers() && has_eight_bits(packing)) {
      throw NegotiationError(
          "HD words in the u8 packing have lost part of each CRC. Add sdiparse, which renews them.");
    }
    if (state_ && state_->packing != packing) {
      state_->packing = packing;
      state_->scrambler.change_packing(packing);
    }
    if (!state_) state_ = State{packing};
    int links = format ? format->links : 1;
    gst_structure_get_int(fields, "links", &links);
    state_->has_sync_bits = links == kSubImages;
    return true;
  }

  bool sink_event(GstEvent* raw_event) {
    Event event(raw_event);
    if (GST_EVENT_TYPE(raw_event) == GST_EVENT_SEGMENT) require_caps(instance()->sinkpad, *this);
    if (state_ && GST_EVENT_TYPE(raw_event) == GST_EVENT_FLUSH_STOP)
      state_->scrambler = Scrambler(state_->packing);
    if (state_ && GST_EVENT_TYPE(raw_event) == GST_EVENT_EOS) push_last_bits(*state_);
    return parent().sink_event(instance(), event.release());
  }

  void push_last_bits(State& state) {
    Buffer bits = state.pool.acquire(state.scrambler.most_output(0));
    const std::size_t size = state.scrambler.finish(MappedBuffer(bits.get(), GST_MAP_WRITE).bytes());
    gst_buffer_set_size(bits.get(), static_cast<gssize>(size));
    if (size > 0) gst_pad_push(instance()->srcpad, bits.release());
  }

  GstFlowReturn prepare_output_buffer(GstBuffer* words, GstBuffer** bits) {
    if (!state_) return GST_FLOW_NOT_NEGOTIATED;
    *bits = state_->pool.acquire(state_->scrambler.most_output(gst_buffer_get_size(words))).release();
    gst_buffer_copy_into(*bits, words,
                         static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS),
                         0, -1);
    return GST_FLOW_OK;
  }

  GstFlowReturn transform(GstBuffer* words, GstBuffer* bits) {
    if (!state_) return GST_FLOW_NOT_NEGOTIATED;
    state_->scrambler.set_sync_bits(state_->has_sync_bits);
    const std::size_t size = state_->scrambler.scramble(MappedBuffer(words, GST_MAP_READ).bytes(),
                                                        MappedBuffer(bits, GST_MAP_WRITE).bytes());
    gst_buffer_set_size(bits, static_cast<gssize>(size));
    return GST_FLOW_OK;
  }

  bool stop() {
    state_.reset();
    return true;
  }

  std::optional<State> state_;
};

}  // namespace

bool register_sdiscramble(GstPlugin* plugin) { return register_element<SdiScramble>(plugin); }

}  // namespace sdi::gst
