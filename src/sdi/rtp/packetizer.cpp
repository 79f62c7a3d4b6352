#include "sdi/rtp/packetizer.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/rtp/hbrmt.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

static_assert(HbrmtPacketizer::kBytes == kHbrmtHeaderBytes + kHbrmtPayloadBytes);

HbrmtCode required_hbrmt_code(const Format& format) {
  const std::optional<HbrmtCode> code = hbrmt_code_of(format);
  if (!code) {
    throw Error(fmt::format("ST 2022-6 has no code for {} in {} on {} {} link(s).", format.mode.name,
                            name_of(format.mapping), format.links, name_of(format.interface)));
  }
  return *code;
}

}  // namespace

/// Places are in words from the start of the frame of datagrams that is being written.
struct [[gnu::visibility("hidden")]] HbrmtPacketizer::State {
  Format format;
  int first_line;
  HbrmtCode code = required_hbrmt_code(format);
  HbrmtCut cut{format};
  std::ptrdiff_t frame_words = static_cast<std::ptrdiff_t>(format.frame_words());
  std::uint8_t frame_count = 0;
  std::size_t datagram = 0;  ///< The next.

  int next_line = 1;
  bool has_begun = false;
  ConstBytes lines{};
  std::ptrdiff_t begin = 0;  ///< Of the lines.
  std::ptrdiff_t end = 0;
  std::vector<Word> held{};             ///< The words of earlier lines that are still to be sent.
  std::vector<std::uint8_t> opening{};  ///< The last frame's lines before first_line.

  // A payload begins and ends inside a group of four words in five bytes. These are whole groups.
  static std::ptrdiff_t first_word_of(std::size_t index) {
    return static_cast<std::ptrdiff_t>(index * kHbrmtPayloadBytes / 5 * 4);
  }
  std::ptrdiff_t end_word_of(std::size_t index) const {
    return std::min(static_cast<std::ptrdiff_t>(((index + 1) * kHbrmtPayloadBytes + 4) / 5 * 4), frame_words);
  }
  std::ptrdiff_t words_in(int line_count) const {
    return line_count * static_cast<std::ptrdiff_t>(format.line_words());
  }

  void begin_stream() {
    has_begun = true;
    end = first_line == 1 ? 0 : frame_words - words_in(first_line - 1);
    datagram = end * kWordBits / 8 / kHbrmtPayloadBytes;
    // The first datagram may reach back before line 1.
    held.resize(end - first_word_of(datagram));
    for (std::size_t i = 0; i < held.size(); ++i) held[i] = i % 2 == 0 ? kBlankChroma : kBlankLuma;
  }

  void take(ConstBytes bytes, int line_count) {
    lines = bytes;
    begin = end;
    end += words_in(line_count);
    hold_rest();
  }

  /// The words from `first` on, which may begin among those that are held.
  void read(std::ptrdiff_t first, Words words) const {
    const std::size_t old = std::clamp<std::ptrdiff_t>(begin - first, 0, std::ssize(words));
    if (old > 0) std::copy_n(held.end() - (begin - first), old, words.begin());
    if (old < words.size()) read_words(lines, format.packing, first + old - begin, words.subspan(old));
  }

  /// Once the lines complete no more payloads, the caller may let them go.
  void hold_rest() {
    if (end_word_of(datagram) <= end) return;
    std::vector<Word> rest(end - first_word_of(datagram));
    read(first_word_of(datagram), rest);
    held = std::move(rest);
    lines = {};
  }

  /// `to` has room for the part of a group that comes before it.
  void write_words_to(std::uint8_t* to, std::size_t size) const {
    const std::size_t skipped = datagram * kHbrmtPayloadBytes % 5;
    const std::ptrdiff_t first = first_word_of(datagram);
    if (format.packing == Packing::packed_be && first >= begin) {
      std::copy_n(&lines[(first - begin) / 4 * 5 + skipped], size, to);
      return;
    }
    std::array<Word, 4 * (kHbrmtPayloadBytes / 5 + 2)> room;  // NOLINT(*-member-init): filled below
    ConstWords words = Words(room).first(end_word_of(datagram) - first);
    if (first >= begin && holds_native_words(lines.data(), format.packing)) {
      words = {reinterpret_cast<const Word*>(lines.data()) + (first - begin), words.size()};
    } else {
      read(first, Words(room).first(words.size()));
    }
    const std::size_t groups = std::min((skipped + size) / 5, words.size() / 4);
    write_words(words.first(4 * groups), Packing::packed_be, 0, {to - skipped, 5 * groups});
    std::array<std::uint8_t, 5> last{};
    if (words.size() > 4 * groups) write_words(words.subspan(4 * groups), Packing::packed_be, 0, last);
    std::copy_n(last.begin(), skipped + size - 5 * groups, to - skipped + 5 * groups);
  }
};

HbrmtPacketizer::HbrmtPacketizer(const Format& format, int first_line)
    : state_(std::make_unique<State>(State{format, first_line})) {
  // The line must begin on a group of four words, so that the groups of the frames and datagrams coincide.
  if (first_line < 1 || first_line > format.raster().total_lines || state_->words_in(first_line - 1) % 4 != 0)
    throw Error(fmt::format("A frame of {} cannot begin at line {}.", format.mode.name, first_line));
}

HbrmtPacketizer::HbrmtPacketizer(HbrmtPacketizer&&) noexcept = default;
HbrmtPacketizer& HbrmtPacketizer::operator=(HbrmtPacketizer&&) noexcept = default;
HbrmtPacketizer::~HbrmtPacketizer() = default;

const Format& HbrmtPacketizer::format() const { return state_->format; }

double HbrmtPacketizer::seconds_each() const {
  return kHbrmtPayloadBytes / static_cast<double>(state_->cut.bytes) / format().frame_rate().value();
}

std::uint8_t HbrmtPacketizer::frame_count() const { return state_->frame_count; }

void HbrmtPacketizer::set_frame_count(std::uint8_t count) { state_->frame_count = count; }

void HbrmtPacketizer::push(std::span<const std::uint8_t> lines) {
  State& state = *state_;
  if (ready() > 0) throw Error("The payloads of the last lines have not been written.");
  const LineRange range = format().lines_of_slice(state.next_line, lines.size());
  if (!state.has_begun) state.begin_stream();
  if (range.first == 1) state.opening.clear();
  if (range.first < state.first_line) {
    const ConstBytes own =
        lines.first(std::min(lines.size(), format().slice_bytes(state.first_line - range.first)));
    state.opening.insert(state.opening.end(), own.begin(), own.end());
  }
  state.next_line = range.last % format().raster().total_lines + 1;
  state.take(lines, range.last - range.first + 1);
}

void HbrmtPacketizer::finish() {
  State& state = *state_;
  if (state.first_line == 1 || !state.has_begun || state.next_line > 1 || ready() > 0) return;
  // Nothing follows, so the last frame's own lines stand in.
  state.take(state.opening, state.first_line - 1);
  state.has_begun = false;
}

void HbrmtPacketizer::restart() {
  const bool is_in_frame = state_->has_begun && state_->datagram > 0;
  *state_ = {.format = format(),
             .first_line = state_->first_line,
             .frame_count = static_cast<std::uint8_t>(state_->frame_count + (is_in_frame ? 1 : 0))};
}

std::size_t HbrmtPacketizer::ready() const {
  const State& state = *state_;
  const std::size_t complete =
      state.end >= state.frame_words ? state.cut.datagrams : state.end / 4 * 5 / kHbrmtPayloadBytes;
  return complete - std::min(complete, state.datagram);
}

double HbrmtPacketizer::seconds_to_next() const {
  const double datagrams_before = static_cast<double>(state_->begin * kWordBits) / (8 * kHbrmtPayloadBytes);
  return (static_cast<double>(state_->datagram) - datagrams_before) * seconds_each();
}

bool HbrmtPacketizer::write(std::span<std::uint8_t, kBytes> payload) {
  State& state = *state_;
  if (ready() == 0) throw Error("The lines so far complete no more payloads.");
  const bool ends_frame = state.datagram + 1 == state.cut.datagrams;
  const std::size_t used = ends_frame ? state.cut.last_bytes : kHbrmtPayloadBytes;
  state.write_words_to(&payload[kHbrmtHeaderBytes], used);
  std::ranges::fill(payload.subspan(kHbrmtHeaderBytes + used), 0);
  // F is set: the format fields are valid. There is no extension, video timestamp, scrambling or FEC.
  const HbrmtCode code = state.code;
  std::ranges::copy(std::array<std::uint8_t, kHbrmtHeaderBytes>{0x08, state.frame_count, 0, 0, code[0],
                                                                code[1], code[2], 0},
                    payload.begin());

  ++state.datagram;
  if (ends_frame) {
    state.datagram = 0;
    ++state.frame_count;
    state.begin -= state.frame_words;
    state.end -= state.frame_words;
  }
  state.hold_rest();
  return ends_frame;
}

}  // namespace sdi
