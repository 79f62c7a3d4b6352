// sdiwaveparse: an oscilloscope's CSV or WAV, to the volts of a serial cable or of component video.
//
//   gst-launch-1.0 filesrc location=scope.csv ! sdiwaveparse ! sdieye location=eye.json ! fakesink

#include <fmt/core.h>

#include "gst/glue/stream_element.h"
#include "sdi/capture/formats.h"
#include "sdi/capture/wave_file.h"
#include "sdi/text/lines.h"

namespace sdi::gst {
namespace {

class SdiWaveParse : public StreamElement {
 public:
  static constexpr ElementInfo kInfo{
      "sdiwaveparse",
      "GstSdiWaveParse",
      "Oscilloscope file reader",
      "Codec/Parser",
      "Reads an oscilloscope's CSV or WAV at any sample rate, and gives the volts of a "
      "serial cable or of component video",
      GST_RANK_MARGINAL};

  using StreamElement::StreamElement;

  static void class_init(Class* klass) {
    StreamElement::class_init(klass, parse_caps("text/x-oscilloscope"),
                              parse_caps(fmt::format("{}; {}", kSerialCaps, kComponentCaps)));
  }

 private:
  static constexpr const char* kSerialCaps = "application/x-sdi-waveform, format=F32LE";
  static constexpr const char* kComponentCaps = "audio/x-raw, format=F32LE, layout=interleaved";

  struct State {
    std::vector<std::uint8_t> opening;
    std::optional<WaveFile> file;
    std::int64_t bytes = 0;
    std::uint64_t samples = 0;
  };

  void begin() override { state_ = {}; }
  void discard() override { state_ = {}; }

  void take_buffer(Buffer buffer) override {
    const MappedBuffer input(buffer.get(), GST_MAP_READ);
    state_.bytes += std::ssize(input.bytes());
    read(input.bytes(), state_.samples == 0 && state_.bytes > kLongestSearchBytes);
  }

  void end_stream() override {
    read({}, true);
    for (const std::string& note : state_.file->notes()) warn(note);
  }

  void read(ConstBytes bytes, bool is_last) {
    if (!state_.file) {
      state_.opening.insert(state_.opening.end(), bytes.begin(), bytes.end());
      bytes = state_.opening;
      if (!is_last && bytes.size() < kTextSampleBytes) return;
      const CaptureFormat& format = capture_format_of(bytes);
      if (format.open_wave == nullptr)
        throw Error("The input is not an oscilloscope's CSV or WAV. " +
                    advice_on_foreign_input(bytes).value_or("Ask sdi-probe what it is."));
      state_.file.emplace(format.open_wave());
    }
    const std::span<const float> volts = state_.file->read(bytes, is_last);
    if (const std::optional<WaveShape>& shape = state_.file->shape(); shape && !volts.empty())
      send(volts, *shape);
  }

  void send(std::span<const float> volts, const WaveShape& shape) {
    if (state_.samples == 0) announce(shape);
    const auto time_of = [&](std::uint64_t sample) {
      return static_cast<GstClockTime>(static_cast<double>(sample) / shape.rate * GST_SECOND);
    };
    Buffer buffer = output().acquire(volts.size_bytes());
    gst_buffer_fill(buffer.get(), 0, volts.data(), volts.size_bytes());
    GST_BUFFER_PTS(buffer.get()) = time_of(state_.samples);
    state_.samples += volts.size() / shape.channels;
    GST_BUFFER_DURATION(buffer.get()) = time_of(state_.samples) - GST_BUFFER_PTS(buffer.get());
    output().push(std::move(buffer));
  }

  void announce(const WaveShape& shape) {
    const Caps caps =
        parse_caps(shape.is_serial ? fmt::format("{}, sample-rate=(double){}", kSerialCaps, shape.rate)
                                   : fmt::format("{}, rate={:.0f}, channels={}, channel-mask=(bitmask)0",
                                                 kComponentCaps, shape.rate, shape.channels));
    if (gst_pad_is_linked(source_pad()) && !gst_pad_peer_query_accept_caps(source_pad(), caps.get()) &&
        !GST_PAD_IS_FLUSHING(source_pad())) {
      throw NegotiationError(
          shape.is_serial ? "The file holds a serial cable's signal, which sdieye and sdireceiver take."
                          : "The file holds no serial signal. If it is component video, j182analyze, j182dec "
                            "and j182scope take it.");
    }
    output().set_caps(caps.get());
  }

  State state_;
};

}  // namespace

bool register_sdiwaveparse(GstPlugin* plugin) { return register_element<SdiWaveParse>(plugin); }

}  // namespace sdi::gst
