// Holds the start of a signal back until it has shown how its words lie.

#include <algorithm>
#include <utility>

#include "sdi/capture/formats.h"
#include "sdi/pins/word_layouts.h"

namespace sdi {
namespace {

class LayoutFinder : public FormatReader {
 public:
  explicit LayoutFinder(std::unique_ptr<FormatReader> inner) : inner_(std::move(inner)) {}

  ConstBytes read(ConstBytes file) override { return pass(inner_->read(file), false); }

  std::optional<ConstBytes> read_rest() override {
    if (has_ended_) return std::nullopt;
    const std::optional<ConstBytes> rest = inner_->read_rest();
    has_ended_ = !rest;
    return pass(rest.value_or(ConstBytes()), has_ended_);
  }

  CaptureFindings findings() const override {
    CaptureFindings findings = inner_->findings();
    findings.has_references = layout_.has_value();
    if (!layout_ || (!reader_ && findings.place.empty())) return findings;
    findings.input =
        layout_->content == ContainerLayout::Content::words ? InputKind::words : InputKind::wire_bits;
    if (reader_ || findings.input == InputKind::wire_bits) findings.packing = layout_->packing();
    // Only a binary file's layout is worth naming. For pins and text, the inner reader made the containers.
    if (findings.place.empty()) findings.place = layout_->text();
    return findings;
  }

  bool keeps_places() const override { return !reader_ && inner_->keeps_places(); }
  std::int64_t bytes_unpacked() const override { return inner_->bytes_unpacked(); }

 private:
  ConstBytes pass(ConstBytes signal, bool is_last) {
    if (is_decided_) {
      held_ = std::vector<std::uint8_t>();
    } else if (!held_.empty() || !decide(signal, is_last)) {
      held_.insert(held_.end(), signal.begin(), signal.end());
      if (!decide(held_, is_last)) return {};
      signal = held_;
    }
    return reader_ ? reader_->push(signal, is_last) : signal;
  }

  bool decide(ConstBytes signal, bool is_last) {
    constexpr std::size_t kContainers = 24;  // Bytes that end on a container of any size.
    constexpr std::size_t kLongestIdle = 16 << 20;
    // Skips a start that only repeats itself, as from a simulation that is held in reset.
    while (idle_ + 2 * kContainers <= std::min(signal.size(), kLongestIdle) &&
           std::ranges::equal(signal.first(kContainers), signal.subspan(idle_ + kContainers, kContainers)))
      idle_ += kContainers;
    const ConstBytes sample = signal.subspan(idle_);
    if (!is_last && sample.size() < next_trial_) return false;
    const bool is_final = is_last || sample.size() >= kLayoutSampleBytes;
    layout_ = find_layout(sample, inner_->findings().packing, is_final);
    next_trial_ = std::min(2 * sample.size(), kLayoutSampleBytes);
    is_decided_ = layout_ || is_final;
    if (layout_ && layout_->changes_bytes()) reader_.emplace(*layout_);
    return is_decided_;
  }

  std::unique_ptr<FormatReader> inner_;
  std::vector<std::uint8_t> held_;
  std::size_t idle_ = 0;
  std::size_t next_trial_ = 1024;
  bool is_decided_ = false;
  bool has_ended_ = false;
  std::optional<ContainerLayout> layout_;
  std::optional<LayoutReader> reader_;
};

}  // namespace

std::unique_ptr<FormatReader> with_layouts(std::unique_ptr<FormatReader> reader) {
  return std::make_unique<LayoutFinder>(std::move(reader));
}

}  // namespace sdi
