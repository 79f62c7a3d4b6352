#include "sdi/generate/wire_impairer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sdi/raster/line.h"
#include "sdi/raster/multiplex.h"

namespace sdi {
namespace {

constexpr std::array kWireKinds{ImpairmentKind::lost_bits, ImpairmentKind::extra_bits,
                                ImpairmentKind::signal_loss};

void refuse_word_faults(const ImpairmentPlan& plan) {
  const bool suits = plan.kind <= ImpairmentKind::any || std::ranges::count(kWireKinds, plan.kind) > 0;
  if (suits && plan.swaps.pairs.empty() && plan.stuck.all() == 0 && !plan.early_v) return;
  throw Error(fmt::format(
      "Wire bits cannot have {}. Make that in words, before sdiscramble.",
      suits ? "faults of pins or of the V bit" : fmt::format("the fault {}", name_of(plan.kind))));
}

}  // namespace

WireImpairer::WireImpairer(std::uint64_t seed) : dice_(seed), bit_errors_(seed) {
  collector_.on_frame = [this](const ReceivedFrame& frame) { first_frame_ = first_frame_.value_or(frame); };
  receiver_.emplace(ReceiverOptions{.input = InputKind::wire_bits}, collector_);
}

void WireImpairer::learn_raster(ConstBytes wire) {
  if (!receiver_) return;
  receiver_->push(wire);
  if (first_frame_) receiver_.reset();
}

Impairment WireImpairer::placed(std::string_view name, std::int64_t bit) const {
  Impairment made{.name = name, .bit = bit};
  if (!first_frame_ || bit < first_frame_->first_bit) return made;
  const Format& format = first_frame_->signal.format;
  const std::int64_t index = (bit - first_frame_->first_bit) / kWordBits;
  const auto length = static_cast<std::int64_t>(format.line_words());
  made.frame = index / length / format.raster().total_lines;
  made.line = static_cast<int>(index / length % format.raster().total_lines + 1);
  made.word = static_cast<int>(index % length / format.links);
  made.link = link_order(format.links)[index % format.links];
  return made;
}

std::optional<Impairment> WireImpairer::next_fault(const ImpairmentPlan& plan, std::int64_t end) {
  if (!first_frame_) return std::nullopt;
  const Format& format = first_frame_->signal.format;
  const Raster raster = format.raster();
  const LineLayout layout(format);
  const auto line_bits = static_cast<std::int64_t>(format.line_words()) * kWordBits;
  for (; !planned_; ++next_frame_) {
    const std::int64_t start =
        first_frame_->first_bit + static_cast<std::int64_t>(next_frame_) * raster.total_lines * line_bits;
    if (start >= end) return std::nullopt;
    if (!plan.is_due(next_frame_)) continue;
    const ImpairmentKind kind =
        plan.kind == ImpairmentKind::any ? kWireKinds.at(dice_.between(0, 2)) : plan.kind;
    const LineRange field = raster.active.at(dice_.between(0, raster.has_two_fields() ? 1 : 0));
    const int line =
        plan.line > 0 ? std::min(plan.line, raster.total_lines) : dice_.between(field.first, field.last);
    const int last_word = static_cast<int>(layout.words) - 1;
    int word = plan.word >= 0 ? std::min(plan.word, last_word)
                              : dice_.between(static_cast<int>(layout.active), last_word - 4);
    if (kind == ImpairmentKind::signal_loss && plan.word < 0) word = 0;
    const std::int64_t bit = start + (line - 1) * line_bits + std::int64_t{word} * format.links * kWordBits;
    // The first frame may have passed while the raster was being learnt.
    if (bit < sent_until_) continue;
    planned_ = placed(name_of(kind), bit);
    planned_->amount = (kind == ImpairmentKind::lost_bits ? -1 : 1) * plan.amount_for(kind);
  }
  return planned_->bit < end ? std::exchange(planned_, std::nullopt) : std::nullopt;
}

ImpairmentLog WireImpairer::impair(const ImpairmentPlan& plan, ConstBytes wire) {
  refuse_word_faults(plan);
  learn_raster(wire);
  input_start_ += 8 * std::ssize(input_);
  input_.assign(wire.begin(), wire.end());
  const std::int64_t end = input_start_ + 8 * std::ssize(input_);

  ImpairmentLog log;
  bit_errors_.scatter(plan.bit_error_rate, end - input_start_, [&](std::int64_t bit) {
    const Impairment error = placed("bit-error", input_start_ + bit);
    if (static_cast<std::uint64_t>(std::max<std::int64_t>(error.frame, 0)) < plan.first_frame) return;
    input_[bit / 8] ^= 1 << bit % 8;
    log.add_bit_error(error);
  });
  while (const std::optional<Impairment> fault = next_fault(plan, end)) {
    send_until(fault->bit);
    if (first_frame_ && fault->name == name_of(ImpairmentKind::signal_loss)) {
      const auto line_bits = static_cast<std::int64_t>(first_frame_->signal.format.line_words()) * kWordBits;
      silent_until_ = fault->bit + fault->amount * line_bits;
    } else if (fault->amount < 0) {
      sent_until_ -= fault->amount;
    } else {
      const std::int64_t bit = fault->bit - input_start_;
      for (int i = 0; i < fault->amount; ++i) append(input_[bit / 8] >> bit % 8 & 1, 1);
    }
    log.made.push_back(*fault);
  }
  send_until(end);
  return log;
}

void WireImpairer::send_until(std::int64_t end) {
  while (sent_until_ < end) {
    const std::int64_t bit = sent_until_ - input_start_;
    const bool is_silent = sent_until_ < silent_until_;
    if (!is_silent && held_ == 0 && bit % 8 == 0 && end - sent_until_ >= 8) {
      const std::int64_t bytes = (end - sent_until_) / 8;
      output_.insert(output_.end(), input_.begin() + bit / 8, input_.begin() + bit / 8 + bytes);
      sent_until_ += 8 * bytes;
      continue;
    }
    const auto count = static_cast<int>(
        std::min(8 - bit % 8, (is_silent ? std::min(end, silent_until_) : end) - sent_until_));
    append(is_silent ? 0 : input_[bit / 8] >> bit % 8 & ((1U << count) - 1), count);
    sent_until_ += count;
  }
}

void WireImpairer::append(unsigned bits, int count) {
  held_bits_ |= bits << held_;
  held_ += count;
  if (held_ < 8) return;
  output_.push_back(held_bits_ & 0xFF);
  held_bits_ >>= 8;
  held_ -= 8;
}

void WireImpairer::take_output(Bytes bytes, bool is_last) {
  if (is_last && held_ > 0) append(0, 8 - held_);
  std::ranges::copy(output_, bytes.begin());
  output_.clear();
}

}  // namespace sdi
