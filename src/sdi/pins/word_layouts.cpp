#include "sdi/pins/word_layouts.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/raster/format.h"
#include "sdi/receiver/timing_scan.h"

namespace sdi {
namespace {

using Content = ContainerLayout::Content;

constexpr std::size_t kTurnsOfTwoLines = 3;

/// Eight bits in a 16-bit container are left out: the bus diagnosis reports those as a shifted 10-bit bus.
constexpr auto kShapes = std::to_array<ContainerLayout::Shape>({{1, 1, 8},
                                                                {2, 1, 10},
                                                                {4, 1, 8},
                                                                {4, 1, 10},
                                                                {4, 2, 8},
                                                                {4, 2, 10},
                                                                {4, 2, 10, 16},
                                                                {4, 3, 10},
                                                                {6, 3, 10, 16},
                                                                {8, 4, 10},
                                                                {8, 4, 10, 16},
                                                                {2, 2, 8},
                                                                {4, 4, 8},
                                                                {4, 2, 16}});

/// Whether the bits outside the lanes are clear in 99% of the bytes.
bool fits_containers(ConstBytes bytes, const ContainerLayout& layout) {
  const ContainerLayout::Shape& shape = layout.shape;
  std::uint64_t used = 0;
  for (int lane = 0; lane < shape.lanes; ++lane)
    used |= ((std::uint64_t{1} << shape.lane_bits) - 1) << (lane * shape.lane_step);
  std::size_t strays = 0;
  for (std::size_t at = 0; at < bytes.size() && 100 * strays <= bytes.size(); ++at) {
    const std::size_t place = at % shape.bytes;
    strays +=
        (bytes[at] & ~(used >> 8 * (layout.is_big_endian ? shape.bytes - 1 - place : place))) != 0 ? 1 : 0;
  }
  return 100 * strays <= bytes.size();
}

/// The timing references in `bytes`. Empty unless EAV and SAV mostly alternate.
std::vector<TimingMark> orderly_marks(ConstBytes bytes, const WordSource& source, std::size_t fewest_turns) {
  if (std::ssize(bytes) <= Window::kHistoryBytes) return {};
  const Window window{bytes, 0, true};
  std::vector<TimingMark> marks = scan_for_timing(window, source, window.begin(), window.end());
  std::erase_if(marks, [](const TimingMark& mark) { return mark.shape.has_one_coded_lane; });
  std::size_t turns = 0;
  std::vector<BitPosition> widths;
  for (std::size_t i = 1; i < marks.size(); ++i) {
    if (marks[i].code.is_eav == marks[i - 1].code.is_eav) continue;
    ++turns;
    if (marks[i].code.is_eav) widths.push_back(marks[i].position - marks[i - 1].position);
  }
  // Picture words in the place of XYZ may take turns too, but not at one width.
  std::ranges::sort(widths);
  const bool has_one_width =
      widths.empty() || 2 * std::ranges::count(widths, widths[widths.size() / 2]) > std::ssize(widths);
  const bool is_orderly = turns >= fewest_turns && 10 * turns >= 7 * (marks.size() - 1) && has_one_width;
  return is_orderly ? marks : std::vector<TimingMark>();
}

/// The repair that drops the padding, if zeros before each EAV pad a standard line to a multiple of 16 bytes.
std::optional<BusRepair> unpadding_of(ConstBytes bytes, const WordSource& source,
                                      std::vector<TimingMark> marks) {
  constexpr BitPosition kRoundBits = BitPosition{8} * 16;
  std::erase_if(marks, [](const TimingMark& mark) { return !mark.code.is_eav; });
  if (marks.size() < 2 || (marks[1].position - marks[0].position) % kRoundBits != 0) return std::nullopt;
  std::vector<Word> line(source.words_between(marks[0].position, marks[1].position));
  source.read({bytes, 0, true}, marks[0].position, line);
  const std::size_t padded = line.size();
  while (!line.empty() && line.back() == 0) line.pop_back();
  if (line.size() == padded || std::ranges::count(standard_formats(), line.size(), &Format::line_words) == 0)
    return std::nullopt;
  const PackingGroup group = group_of(source.packing);
  return BusRepair{{source.packing, false, static_cast<int>(marks[0].position % (8 * group.bytes))},
                   {{RepairStep::Action::unpad}}};
}

/// Completes `layout`, if `bytes` hold a signal in it.
bool holds_signal(ConstBytes bytes, ContainerLayout& layout, std::optional<Packing> known,
                  std::size_t turns) {
  LayoutReader reader(layout);
  const bool is_plain = !layout.changes_bytes();
  if (!is_plain) bytes = reader.push(bytes, true);
  if (layout.content != Content::words)
    return !orderly_marks(bytes, {Packing::packed_le, true}, turns).empty();
  return std::ranges::any_of(kBinaryPackings, [&](Packing packing) {
    if ((is_plain ? known : layout.packing()).value_or(packing) != packing) return false;
    const std::vector<TimingMark> marks = orderly_marks(bytes, {packing}, turns);
    if (marks.empty()) return false;
    if (is_plain) layout.unpadding = unpadding_of(bytes, {packing}, marks);
    // With a word for each stream, another order would only hide a lane that is a clock late.
    const std::size_t container_bytes = layout.shape.lanes * ((layout.shape.lane_bits + 7) / 8);
    return !layout.is_high_lane_first || packed_size(packing, marks[0].shape.streams) != container_bytes ||
           packing == Packing::v210;
  });
}

}  // namespace

std::optional<Packing> ContainerLayout::packing() const {
  if (unpadding) return unpadding->packing();
  return content == Content::words && shape.lane_bits == kWordBits ? std::optional(Packing::u16le)
                                                                   : std::nullopt;
}

std::string ContainerLayout::text() const {
  const int bits = 8 * shape.bytes;
  const int used = shape.lanes * shape.lane_bits;
  std::string text;
  const auto add = [&](bool holds, const std::string& part) {
    text += holds ? (text.empty() ? "" : ", ") + part : "";
  };
  add(unpadding.has_value(),
      unpadding ? fmt::format("as {} with zeros to pad each line", name_of(unpadding->reading.packing)) : "");
  add(used < bits, fmt::format("with {} bits in each {}", used, bits));
  add(used < bits && is_high_lane_first, "the high word first");
  add(is_big_endian, "big-endian");
  add(used == bits && is_high_lane_first,
      fmt::format("with the {} swapped in each {} bits", shape.lane_bits == 8 ? "bytes" : "halves", bits));
  add(content == Content::reversed_wire_bits, "with the most significant bit first");
  return text;
}

std::optional<ContainerLayout> find_layout(ConstBytes bytes, std::optional<Packing> packing, bool is_all) {
  bytes = bytes.first(std::min(bytes.size(), kLayoutSampleBytes));
  const std::size_t turns = is_all && bytes.size() < kLayoutSampleBytes ? 1 : kTurnsOfTwoLines;
  for (const ContainerLayout::Shape& shape : kShapes) {
    const bool is_full = shape.lanes * shape.lane_bits == 8 * shape.bytes;
    for (const auto& [is_big_endian, is_high_lane_first] :
         {std::pair{false, false}, {false, true}, {true, false}, {true, true}}) {
      ContainerLayout layout{shape, is_big_endian, is_high_lane_first};
      const bool is_new = is_full ? !is_big_endian && is_high_lane_first == (shape.lanes > 1)
                                  : shape.lanes > 1 || !is_high_lane_first;
      if (!is_new || (!is_full && !fits_containers(bytes, layout))) continue;
      // Words whose bits are reversed are a fault of the wiring, and no layout.
      for (const Content content : {Content::words, Content::wire_bits, Content::reversed_wire_bits}) {
        layout.content = content;
        if (holds_signal(bytes, layout, packing, turns)) return layout;
        if (!is_all && content == Content::wire_bits) return std::nullopt;
      }
    }
  }
  return std::nullopt;
}

LayoutReader::LayoutReader(const ContainerLayout& layout) : layout_(layout) {
  if (layout.unpadding) unpadder_.emplace(*layout.unpadding);
}

ConstBytes LayoutReader::push(ConstBytes bytes, bool is_last) {
  if (unpadder_) return unpadder_->push(bytes, is_last);
  output_.clear();
  for (const std::uint64_t byte : bytes) {
    container_ = layout_.is_big_endian ? container_ << 8 | byte : container_ | byte << (8 * container_bytes_);
    if (++container_bytes_ < layout_.shape.bytes) continue;
    read_container(container_);
    container_ = container_bytes_ = 0;
  }
  if (is_last && bit_count_ > 0) output_.push_back(static_cast<std::uint8_t>(bits_));
  return output_;
}

void LayoutReader::read_container(std::uint64_t value) {
  const auto& [bytes, lanes, lane_bits, lane_step] = layout_.shape;
  for (int lane = 0; lane < lanes; ++lane) {
    std::uint64_t word = value >> (lane_step * (layout_.is_high_lane_first ? lanes - 1 - lane : lane)) &
                         ((1U << lane_bits) - 1);
    if (layout_.content == Content::reversed_wire_bits) {
      std::uint64_t reversed = 0;
      for (int bit = 0; bit < lane_bits; ++bit) reversed = reversed << 1 | (word >> bit & 1);
      word = reversed;
    }
    bits_ |= word << bit_count_;
    bit_count_ += layout_.content == Content::words ? (lane_bits + 7) / 8 * 8 : lane_bits;
    for (; bit_count_ >= 8; bit_count_ -= 8, bits_ >>= 8) output_.push_back(static_cast<std::uint8_t>(bits_));
  }
}

void append_lanes(std::uint64_t levels, int lanes, int bits, std::vector<std::uint8_t>& bytes) {
  for (int lane = lanes - 1; lane >= 0; --lane) {
    const std::uint64_t word = levels >> (lane * bits) & ((1U << bits) - 1);
    bytes.push_back(static_cast<std::uint8_t>(word));
    if (bits > 8) bytes.push_back(static_cast<std::uint8_t>(word >> 8));
  }
}

}  // namespace sdi
