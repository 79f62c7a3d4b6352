#include "sdi/codec/extractor.h"

#include "sdi/codec/checks.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] Extractor::State {
  explicit State(const Format& stream) : spaces(stream), lines(stream), checks(stream) {}

  Spaces spaces;
  FrameLines lines;
  LineChecks checks;

  // Of the open frame.
  int next_line = 1;
  Faults faults;
};

Extractor::Extractor(const Format& format) {
  format.validate();
  state_ = std::make_unique<State>(format);
}

Extractor::Extractor(Extractor&&) noexcept = default;
Extractor& Extractor::operator=(Extractor&&) noexcept = default;
Extractor::~Extractor() = default;

const Format& Extractor::format() const { return state_->spaces.format(); }

Extractor::Result Extractor::extract(ConstBytes frame) {
  state_->lines.check_size(frame);
  if (state_->next_line > 1) end_frame();
  extract_lines(frame);
  return end_frame();
}

LineRange Extractor::extract_lines(ConstBytes slice) {
  State& state = *state_;
  const LineRange range = state.lines.select(slice, state.next_line);
  const bool is_sd = has_edh(format());
  for (; state.next_line <= range.last; ++state.next_line) {
    const bool is_whole = is_sd || state.spaces.has_vanc(state.next_line, 0);
    const ConstLine line = state.lines.read(
        slice, state.next_line, is_whole ? FrameLines::Reach::whole_line : FrameLines::Reach::through_sav);
    state.checks.run(kCheckPackets | kCheckAudio | (is_sd ? kCheckEdh : 0U), line, state.faults);
  }
  return range;
}

Extractor::Result Extractor::end_frame() {
  State& state = *state_;
  Result result{state.checks.audio().take(), state.checks.take_packets(), std::exchange(state.faults, {})};
  if (note_missing_lines(std::exchange(state.next_line, 1), state.spaces.raster(), result.faults))
    mark_discontinuity();
  return result;
}

void Extractor::mark_discontinuity() {
  state_->checks.audio().forget();
  state_->checks.forget_previous_lines();
}

}  // namespace sdi
