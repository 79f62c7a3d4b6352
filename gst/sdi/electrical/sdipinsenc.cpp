// sdipinsenc: words to the parallel bus's pins over time (BT.656 Part 2, BT.1120 §3), as a value change dump.
//
//   gst-launch-1.0 videotestsrc num-buffers=1 ! bt656enc ! sdipinsenc ! filesink location=bus.vcd

#include "gst/glue/properties.h"
#include "gst/sdi/common/word_caps.h"
#include "gst/sdi/electrical/signal_element.h"
#include "sdi/pins/vcd_writer.h"
#include "sdi/words/word_io.h"

namespace sdi::gst {
namespace {

class SdiPinsEnc : public SignalElement {
 public:
  static constexpr ElementInfo kInfo{
      "sdipinsenc", "GstSdiPinsEnc", "SDI parallel bus writer", "Codec/Encoder/Video",
      "Writes the clock and data pins of the parallel bus as a value change dump "
      "(VCD), at the timing of BT.656 and BT.1120"};

  using SignalElement::SignalElement;

  static void class_init(Class* klass) {
    SignalElement::class_init(klass, parse_caps("video/x-sdi, parsed=true, links=1, packing=u16le"),
                              parse_caps("text/x-vcd"));
    const Properties properties(klass, &SdiPinsEnc::settings_);
    properties.add(
        &Settings::separate_pins,
        {"separate-pins", "Separate pins",
         "Write each pin as a variable of its own, for programs such as sigrok that read no vectors"});
  }

 private:
  struct Settings {
    bool separate_pins = false;
  };

  Caps start(const GstCaps* input) override {
    format_ = format_of(input);
    // One dump has one header, and its time goes only forward.
    if (writer_) writer_->change_format(format_);
    if (!writer_) writer_.emplace(format_, settings_.get().separate_pins);
    seconds_ = 0;
    return parse_caps("text/x-vcd");
  }

  std::size_t piece_bytes() const override { return 8 * format_.line_words() * sizeof(Word); }

  void process(ConstBytes input) override {
    words_.resize(input.size() / sizeof(Word));
    read_words(input, Packing::u16le, 0, words_);
    writer_->write(words_, text_);
    push_text(static_cast<double>(words_.size()) / static_cast<double>(format_.frame_words()) /
              format_.frame_rate().value());
  }

  void finish_stream() override {
    if (writer_) writer_->finish(text_);
    push_text(0);
  }

  void flush() override { reset(); }
  void reset() override { writer_.reset(); }
  GstClockTime latency() const override { return 0; }

  Caps assumed_caps() const override {
    throw NegotiationError("The input has no caps. Put sdiparse before this element.");
  }

  void push_text(double duration) {
    push({reinterpret_cast<const std::uint8_t*>(text_.data()), text_.size()}, seconds_, seconds_ + duration);
    seconds_ += duration;
    text_.clear();
  }

  Guarded<Settings> settings_;
  Format format_;
  std::optional<pins::VcdWriter> writer_;
  double seconds_ = 0;
  std::vector<Word> words_;
  std::string text_;
};

}  // namespace

bool register_sdipinsenc(GstPlugin* plugin) { return register_element<SdiPinsEnc>(plugin); }

}  // namespace sdi::gst
