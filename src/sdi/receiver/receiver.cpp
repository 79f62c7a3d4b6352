#include "sdi/receiver/receiver.h"

#include "sdi/receiver/lock_keeper.h"
#include "sdi/text/number_reader.h"

namespace sdi {

class [[gnu::visibility("hidden")]] Receiver::State {
 public:
  State(const ReceiverOptions& options, FrameSink& sink, std::int64_t first_byte)
      : options_(options),
        sink_(&sink),
        first_byte_(first_byte),
        input_(first_byte),
        assembler_(options_, sink) {
    if (!options.rewiring.empty() && options.rewiring.size() != kWordMask + 1) {
      throw Error("A rewiring needs one entry for each of the 1024 words.");
    }
    if (options.input == InputKind::wire_bits) options_.packing.reset();
    if (options.input == InputKind::wire_bits || options.packing) start();
  }

  void expect(InputKind input, std::optional<Packing> packing) {
    if (input != InputKind::any) options_.input = input;
    options_.packing = packing;
    start();
  }

  void push(ConstBytes bytes) {
    if (!keeper_) bytes = sniff(bytes, false);
    if (!hex_) return push_binary(bytes);
    constexpr std::size_t kTextStep = std::size_t{64} * 1024;
    for (std::size_t at = 0; at < bytes.size(); at += kTextStep) {
      from_text_.clear();
      hex_->read(bytes.subspan(at, std::min(kTextStep, bytes.size() - at)), from_text_);
      push_binary(from_text_);
    }
  }

  void push_lost(std::size_t bytes) {
    if (!keeper_) push(sniff({}, true));
    assembler_.note_loss(position(), position() + 8 * static_cast<BitPosition>(bytes));
    // These bytes make no reserved code in any bit phase, so lines still look whole.
    const std::vector<std::uint8_t> filler(std::min<std::size_t>(bytes, 4096), 0xAA);
    for (; bytes > 0; bytes -= std::min(bytes, filler.size()))
      push_binary(ConstBytes(filler).first(std::min(bytes, filler.size())));
  }

  void pad_last_line() {
    assembler_.end_input_at(position());
    push_lost(kMaxLineWords * sizeof(Word));
  }

  void finish() {
    if (!keeper_) push(sniff({}, true));
    if (hex_) {
      from_text_.clear();
      hex_->finish(from_text_);
      push_binary(from_text_);
    }
    input_.finish([this](const Window& window) { return keeper_->read(window); });
    assembler_.close_frame(true);
  }

  void push_break(std::size_t lost_bytes) {
    finish();
    if (lost_bytes > 0 && has_found_signal()) sink_->report({FaultKind::signal_lost});
    input_ = InputWindow(input_.next_byte() + static_cast<std::int64_t>(lost_bytes));
    assembler_.end_input_at(std::nullopt);
    keeper_->search_from(position());
  }

  void set_hint(const std::optional<Format>& format) { assembler_.set_hint(format); }
  bool has_found_signal() const { return keeper_ && keeper_->has_found_signal(); }
  bool is_searching() const { return !keeper_ || (keeper_->is_searching() && !assembler_.has_open_frame()); }
  BitPosition position() const { return 8 * (input_.next_byte() + (keeper_ ? 0 : std::ssize(unsniffed_))); }

 private:
  /// Holds the input back until it is known whether that is text. Returns what may go on.
  ConstBytes sniff(ConstBytes bytes, bool is_all) {
    if (!unsniffed_.empty() || !is_text(bytes, is_all)) {
      unsniffed_.insert(unsniffed_.end(), bytes.begin(), bytes.end());
      bytes = unsniffed_;
    }
    const std::optional<bool> verdict = is_text(bytes, is_all);
    if (!verdict) return {};
    if (*verdict) options_.packing = Packing::hex;
    start();
    return bytes;
  }

  void start() {
    hex_.reset();
    if (options_.packing == Packing::hex8) options_.packing = Packing::hex;
    if (options_.packing == Packing::hex) hex_.emplace();
    keeper_.emplace(options_, *sink_, assembler_, 8 * first_byte_);
  }

  void push_binary(ConstBytes bytes) {
    input_.push(bytes, [this](const Window& window) { return keeper_->read(window); });
  }

  ReceiverOptions options_;
  FrameSink* sink_;
  std::int64_t first_byte_;
  std::vector<std::uint8_t> unsniffed_;
  std::optional<NumberReader> hex_;
  std::vector<std::uint8_t> from_text_;
  InputWindow input_;
  FrameAssembler assembler_;
  std::optional<LockKeeper> keeper_;
};

Receiver::Receiver(const ReceiverOptions& options, FrameSink& sink, std::int64_t first_byte)
    : state_(std::make_unique<State>(options, sink, first_byte)) {}
Receiver::Receiver(Receiver&&) noexcept = default;
Receiver& Receiver::operator=(Receiver&&) noexcept = default;
Receiver::~Receiver() = default;

void Receiver::expect(InputKind input, std::optional<Packing> packing) { state_->expect(input, packing); }
void Receiver::push(ConstBytes bytes) { state_->push(bytes); }
void Receiver::push_lost(std::size_t bytes) { state_->push_lost(bytes); }
void Receiver::pad_last_line() { state_->pad_last_line(); }
void Receiver::push_break(std::size_t lost_bytes) { state_->push_break(lost_bytes); }
void Receiver::set_hint(const std::optional<Format>& format) { state_->set_hint(format); }
void Receiver::finish() { state_->finish(); }
bool Receiver::has_found_signal() const { return state_->has_found_signal(); }
bool Receiver::is_searching() const { return state_->is_searching(); }
std::int64_t Receiver::position() const { return state_->position(); }

}  // namespace sdi
