#include "sdi/j182/decoder.h"

#include "sdi/j182/line_decoder.h"

namespace sdi::j182 {

struct [[gnu::visibility("hidden")]] Decoder::State {
  State(const WaveFormat& format, PictureSink& sink)
      : rate(format.rate), lines(sink), tracker(format, lines) {}

  int rate;
  LineDecoder lines;
  Tracker tracker;
};

Decoder::Decoder(const WaveFormat& format, PictureSink& sink)
    : state_(std::make_unique<State>(format, sink)) {}
Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

void Decoder::set_options(const DecoderOptions& options) { state_->lines.options = options; }

void Decoder::push(ConstBytes samples) {
  constexpr double kSearchSeconds = 0.02;
  state_->tracker.push(samples);
  const SyncStatus now = status();
  state_->lines.settle(now.settled, now.samples);
  if (!now.is_locked && now.settled > kSearchSeconds * state_->rate) state_->lines.show_lock(nullptr);
}

void Decoder::finish() {
  state_->tracker.finish();
  state_->lines.finish();
}

SyncStatus Decoder::status() const { return state_->tracker.status(); }
std::optional<Aspect> Decoder::aspect() const { return state_->lines.aspect(); }

}  // namespace sdi::j182
