#include "sdi/generate/word_impairer.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/raster/blanking.h"
#include "sdi/raster/timing.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/framer.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

/// Makes one fault in one frame's multiplex.
class FrameSpoiler {
 public:
  FrameSpoiler(const ImpairmentPlan& plan, const Format& format, std::vector<Word>& words, Dice& dice)
      : plan_(plan), format_(format), raster_(format.raster()), layout_(format), words_(words), dice_(dice) {}

  Impairment spoil() {
    const Kind kind = plan_.kind == Kind::any ? any_kind() : plan_.kind;
    made_ = {.name = name_of(kind), .line = choose_line(), .link = plan_.link};
    const int amount = plan_.amount_for(kind);
    switch (kind) {
      case Kind::short_line:
      case Kind::long_line:
        slip_words(layout_.active, layout_.words, kind == Kind::long_line ? amount : -amount);
        break;
      case Kind::short_blanking:
      case Kind::long_blanking:
        slip_words(late_blanking(amount), layout_.sav, kind == Kind::long_blanking ? amount : -amount);
        break;
      case Kind::short_field:
      case Kind::long_field:
        slip_lines(kind == Kind::long_field ? amount : -amount);
        break;
      case Kind::crc:
        format_.lanes == 1 ? spoil_edh() : spoil_header(LineLayout::kCrc);
        break;
      case Kind::line_number:
        spoil_header(LineLayout::kLineNumber);
        break;
      case Kind::timing_bit:
      case Kind::timing_lost:
      case Kind::timing_flags:
        spoil_timing(kind);
        break;
      case Kind::picture_bit:
        flip(choose_word(layout_.active, layout_.words), 2);
        break;
      case Kind::reserved_code:
        at(choose_word(layout_.active, layout_.words)) = kWordMask;
        break;
      case Kind::blanking_level:
        flip(choose_word(late_blanking(1), layout_.sav), 4);
        break;
      case Kind::signal_loss:
        made_.amount = amount;
        break;
      default:
        throw Error(fmt::format("Words cannot have the fault {}. Make it in wire bits, after sdiscramble.",
                                made_.name));
    }
    return made_;
  }

 private:
  using Kind = ImpairmentKind;

  Kind any_kind() {
    while (true) {
      const auto kind = static_cast<Kind>(
          dice_.between(static_cast<int>(Kind::short_line), static_cast<int>(Kind::signal_loss)));
      if (layout_.numbered || (kind != Kind::crc && kind != Kind::line_number)) return kind;
    }
  }

  int choose_line() {
    if (plan_.line > raster_.total_lines) {
      throw Error(fmt::format("There is no line {}: {} has {} lines.", plan_.line, format_.mode.name,
                              raster_.total_lines));
    }
    if (plan_.line > 0) return plan_.line;
    const LineRange field = raster_.active.at(dice_.between(0, raster_.has_two_fields() ? 1 : 0));
    // EDH does not cover the lines at the very edges of the picture.
    return dice_.between(field.first + 1, field.last - 1);
  }

  /// From `first` and before `end`. A word that the plan names is moved into that range.
  int choose_word(std::size_t first, std::size_t end) {
    const auto low = static_cast<int>(first);
    const int high = std::max(static_cast<int>(end) - 1, low);
    return made_.word = plan_.word >= 0 ? std::clamp(plan_.word, low, high) : dice_.between(low, high);
  }

  /// The earliest word for a fault in the blanking. A random one stays near SAV, where packets are rare.
  std::size_t late_blanking(int words) const {
    if (layout_.hanc == layout_.sav) throw Error("The raster has no blanking words to make a fault in.");
    const std::size_t room = layout_.sav - layout_.hanc;
    return plan_.word >= 0 ? layout_.hanc : layout_.sav - std::min<std::size_t>(room, words + 8);
  }

  std::size_t index_of(std::size_t word) const {
    return (made_.line - 1) * format_.line_words() + word * format_.links + link_place_;
  }
  Word& at(std::size_t word) { return words_[index_of(word)]; }

  void flip(std::size_t word, int bit) {
    made_.word = static_cast<int>(word);
    made_.bit = bit;
    at(word) ^= 1 << bit;
  }

  /// Repeats `run` words from `first` until there are `count` more, or removes as many if that is negative.
  void resize_at(std::size_t first, std::size_t run, std::ptrdiff_t count) {
    const auto place = words_.begin() + static_cast<std::ptrdiff_t>(first);
    if (count < 0) {
      words_.erase(place, place - count);
      return;
    }
    std::vector<Word> extra(count);
    for (std::size_t i = 0; i < extra.size(); ++i) extra[i] = words_[first + i % run];
    words_.insert(place, extra.begin(), extra.end());
  }

  void slip_words(std::size_t first, std::size_t end, int amount) {
    const int count = std::min(std::abs(amount), static_cast<int>(end - first));
    made_.amount = amount < 0 ? -count : count;
    resize_at(index_of(choose_word(first, end + 1 - count)) - link_place_, count, made_.amount);
  }

  void slip_lines(int amount) {
    made_.amount = std::clamp(amount, made_.line - 1 - raster_.total_lines, raster_.total_lines);
    const std::size_t length = format_.line_words();
    resize_at((made_.line - 1) * length, length, made_.amount * static_cast<std::ptrdiff_t>(length));
  }

  void spoil_header(std::size_t first) {
    if (!layout_.numbered) {
      throw Error(fmt::format("The fault {} needs HD words for the serial interface.", made_.name));
    }
    flip(choose_word(first, first + 4), 2);
  }

  void spoil_edh() {
    made_.line =
        std::max(raster_.switching_lines.at(raster_.second_field.contains(made_.line) ? 1 : 0) - 1, 1);
    const std::size_t first = layout_.sav - std::min(EdhReport::kWords, layout_.sav);
    std::vector<Word> words(layout_.sav - first);
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = at(first + i);
    std::optional<Packet> packet = read_packet({words, 1, Stream::luma}, 0);
    if (!packet || !EdhReport::from(*packet)) {
      throw Error("The fault crc needs EDH packets in SD, and the stream has none.");
    }
    constexpr std::size_t kFullFieldCrc = 3;
    packet->data[kFullFieldCrc] = parity_word(packet->data[kFullFieldCrc] ^ 4);
    write_packet(*packet, {words, 1, Stream::luma}, 0);
    for (std::size_t i = 0; i < words.size(); ++i) at(first + i) = words[i];
    made_.word = static_cast<int>(first + 6 + kFullFieldCrc);
  }

  void spoil_timing(Kind kind) {
    const bool is_eav =
        plan_.word >= 0 ? plan_.word < static_cast<int>(layout_.sav) : dice_.between(0, 1) == 0;
    const std::size_t first = is_eav ? 0 : layout_.sav;
    const std::size_t xyz = first + 3 * layout_.lanes;
    if (kind == Kind::timing_bit) {
      flip(xyz, dice_.between(2, 8));
    } else if (kind == Kind::timing_lost) {
      made_.word = static_cast<int>(first);
      const Blanking blanking(format_);
      for (std::size_t i = first; i < first + layout_.timing_words; ++i) at(i) = blanking.line(plan_.link)[i];
    } else {
      made_.word = static_cast<int>(xyz);
      constexpr Word kFAndItsParity = encode_xyz({{true, false}, false}) ^ encode_xyz({});
      for (std::size_t lane = 0; lane < layout_.lanes; ++lane) at(xyz + lane) ^= kFAndItsParity;
    }
  }

  const ImpairmentPlan& plan_;
  const Format& format_;
  Raster raster_;
  LineLayout layout_;
  std::vector<Word>& words_;
  Dice& dice_;
  int link_place_ = plan_.place_of_link(format_);
  Impairment made_;
};

}  // namespace

ImpairmentLog WordImpairer::impair(const ImpairmentPlan& plan, const Format& format, ConstBytes frame) {
  FrameLines(format).check_size(frame);
  if (format_ != format) {
    waiting_.clear();
    edh_.reset();
  }
  format_ = format;
  // Leaves room for added words, since reallocating would need a second frame of memory.
  words_.reserve(format.frame_words() + format.frame_words() / 8);
  words_.resize(format.frame_words());
  read_words(frame, format_.packing, 0, words_);

  ImpairmentLog log;
  if (frame_ >= plan.first_frame) spoil_bus(plan, format, log);
  const auto silence_from = [&](std::size_t first) {
    const std::size_t count = std::min(silent_words_, words_.size() - first);
    std::ranges::fill(Words(words_).subspan(first, count), 0);
    silent_words_ -= count;
  };
  silence_from(0);
  if (plan.is_due(frame_)) {
    const Impairment& made = log.made.emplace_back(FrameSpoiler(plan, format, words_, dice_).spoil());
    if (made.name == name_of(ImpairmentKind::signal_loss)) {
      silent_words_ = made.amount * format.line_words();
      silence_from((made.line - 1) * format.line_words());
    }
  }
  if (frame_ >= plan.first_frame && (!plan.swaps.pairs.empty() || plan.stuck.all() != 0)) {
    std::array<Word, kWordMask + 1> wired{};
    for (std::size_t word = 0; word < wired.size(); ++word)
      wired[word] = plan.stuck.apply(plan.swaps.apply(word));
    for (Word& word : words_) word = wired[word & kWordMask];
  }
  for (Impairment& made : log.made) made.frame = static_cast<std::int64_t>(frame_);
  ++frame_;
  return log;
}

/// BT.656-3 let V fall on the switching lines. That is legal, so EDH is kept right.
void WordImpairer::make_v_fall_early(Format format) {
  if (format.mode.name != "525i5994") throw Error("Only 525-line signals have the V bit of BT.656-3.");
  if (!edh_) edh_.emplace(EdhChecker(format), EdhWriter(format));
  auto& [checker, renewer] = *edh_;
  const Raster raster = format.raster();
  format.packing = Packing::u16le;
  const Bytes frame(reinterpret_cast<std::uint8_t*>(words_.data()), format.frame_bytes());
  FrameLines lines(format);
  Faults ignored;
  for (int number = 1; number <= raster.total_lines; ++number) {
    const Line line = lines.edit(frame, number);
    checker.check(line.read_only(), ignored);
    LineFlags flags = flags_of(raster, number);
    const int field = flags.second_field ? 1 : 0;
    if (number >= raster.switching_lines.at(field) && number < raster.active.at(field).first)
      flags.blanking = false;
    for (int link = 0; link < line.links; ++link) write_line_marks(line, link, flags);
    renewer.renew(line, checker);
    lines.commit();
  }
}

void WordImpairer::spoil_bus(const ImpairmentPlan& plan, const Format& format, ImpairmentLog& log) {
  if (plan.early_v) make_v_fall_early(format);
  if (frame_ == plan.first_frame) {
    if (plan.early_v) log.made.push_back({.name = "early-v"});
    if (!plan.swaps.pairs.empty()) log.made.push_back({.name = "swapped-pins"});
    if (plan.stuck.all() != 0) log.made.push_back({.name = "stuck-pins"});
  }
  const int pins = has_eight_bits(format_.packing) ? 8 : kWordBits;
  const auto length = static_cast<std::int64_t>(format.line_words());
  bit_errors_.scatter(plan.bit_error_rate, std::ssize(words_) * pins, [&](std::int64_t place) {
    const std::int64_t index = place / pins;
    const std::int64_t bit = kWordBits - pins + place % pins;
    words_[index] ^= 1 << bit;
    log.add_bit_error({.name = "bit-error",
                       .line = static_cast<int>(index / length + 1),
                       .word = static_cast<int>(index % length / format.links),
                       .link = link_order(format.links)[index % format.links],
                       .bit = bit});
  });
}

std::size_t WordImpairer::output_size(bool is_last) const {
  const std::size_t count = waiting_.size() + words_.size();
  return packed_size(format_.packing, is_last ? count : count - count % group_of(format_.packing).words);
}

void WordImpairer::take_output(Bytes bytes, bool is_last) {
  words_.insert(words_.begin(), waiting_.begin(), waiting_.end());
  const auto kept =
      static_cast<std::ptrdiff_t>(is_last ? 0 : words_.size() % group_of(format_.packing).words);
  waiting_.assign(words_.end() - kept, words_.end());
  write_words(ConstWords(words_).first(words_.size() - kept), format_.packing, 0, bytes);
  words_.clear();
}

}  // namespace sdi
