#include "sdi/receiver/evidence.h"

#include <algorithm>
#include <bit>
#include <map>

#include "sdi/receiver/line_placer.h"
#include "sdi/serial/sync_bits.h"

namespace sdi {
namespace {

/// One link's share of `count` words of the multiplex.
std::vector<Word> read_link(const Window& window, BitPosition first, int count, const Lock& lock, int link) {
  std::vector<Word> multiplex(count);
  lock.framing.source.read(window, first, multiplex);
  if (lock.has_swapped_lanes) swap_lanes(multiplex);
  if (lock.measured.links == kSubImages) remove_sync_bits(multiplex);
  const int links = lock.measured.links;
  std::vector<Word> words;
  const std::span order = link_order(links);
  for (std::size_t i = std::ranges::find(order, link) - order.begin(); i < multiplex.size(); i += links)
    words.push_back(multiplex[i]);
  return words;
}

/// One link's words from the end of the EAV, line number and CRC to the SAV.
std::vector<Word> read_hanc(const Window& window, const TrackedLine& line, const Lock& lock, int link) {
  const WordSource& source = lock.framing.source;
  const int links = lock.measured.links;
  const BitPosition first =
      source.advance(line.start, static_cast<int>(LineLayout(lock.measured).hanc) * links);
  if (!line.sav || *line.sav <= first || !source.are_in_phase(first, *line.sav)) return {};
  return read_link(window, first, source.words_between(first, *line.sav), lock, link);
}

std::vector<Word> usual_blanking(const Window& window, std::span<const TrackedLine> lines, const Lock& lock,
                                 int link) {
  constexpr std::size_t kLinesAsked = 15;
  const int count = multiplex_of(lock.measured).words_per_sample;
  std::map<std::vector<Word>, int> votes{{{}, 0}};
  for (const TrackedLine& line : lines.first(std::min(kLinesAsked, lines.size()))) {
    const std::vector<Word> hanc = read_hanc(window, line, lock, link);
    if (std::ssize(hanc) >= count) ++votes[{hanc.end() - count, hanc.end()}];
  }
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

}  // namespace

void swap_lanes(Words words) {
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) std::swap(words[i], words[i + 1]);
}

std::optional<PayloadId> payload_id_of(const Window& window, const Framing& framing,
                                       std::span<const TrackedLine> lines) {
  Lock lock{.framing = framing, .measured = Format::of(find_mode("1080p30").value())};
  lock.measured.links = framing.shape.streams / 2;
  if (!std::has_single_bit(static_cast<unsigned>(lock.measured.links))) return std::nullopt;
  for (const TrackedLine& line : lines) {
    if (!is_payload_id_line(lock.measured.mode.raster, line.label.number)) continue;
    if (const auto id = find_payload_id(read_hanc(window, line, lock, 0), 2)) return id;
  }
  return std::nullopt;
}

void gather_evidence(const Window& window, std::span<const TrackedLine> lines, const ReceiverOptions& options,
                     Lock& lock) {
  const Format& format = lock.measured;
  if (format.lanes == 2 && format.links == 1) {
    // Blanking of Y before C suggests swapped lanes. Link B of a 12-bit pair can have the same levels, so a
    // payload ID, scrambled input or a declared link B rules the guess out.
    const auto has_payload_id = [&](const TrackedLine& line) {
      return find_payload_id(read_hanc(window, line, lock, 0), 2).has_value();
    };
    const bool is_link_b = options.declared && options.declared->link == Link::b;
    const bool looks_swapped =
        usual_blanking(window, lines, lock, 0) == std::vector{kBlankLuma, kBlankChroma} &&
        !lock.framing.source.is_scrambled && !is_link_b && std::ranges::none_of(lines, has_payload_id);
    const LaneOrder lane_order = options.lane_order;
    lock.has_swapped_lanes =
        lane_order == LaneOrder::automatic ? looks_swapped : lane_order == LaneOrder::luma_first;
  }
  for (int link = 0; link < format.links; ++link)
    lock.evidence.blanking[link] = usual_blanking(window, lines, lock, link);

  const Raster raster = format.raster();
  int number = lock.first_line;
  bool is_in_step = true;
  for (const TrackedLine& line : lines) {
    if (lock.trusts_line_numbers && line.label.number > 0 && line.label.number <= raster.total_lines)
      number = line.label.number;
    const LineFlags flags = line.label.flags.value_or(flags_of(raster, number));
    is_in_step = is_in_step && flags_fit(raster, number, flags);
    lock.has_early_v |= is_in_step && !flags.blanking && !raster.is_active(number);
    for (int link = 0; link < format.links && is_payload_id_line(raster, number); ++link) {
      std::optional<PayloadId>& id = lock.evidence.payload_ids[link];
      if (!id) id = find_payload_id(read_hanc(window, line, lock, link), format.lanes);
    }
    if (is_sample_line(raster, number) && line.is_sound && line.sav) {
      const BitPosition active = lock.framing.source.advance(*line.sav, lock.framing.shape.words());
      lock.evidence.sample_lines[number] =
          read_link(window, active, lock.framing.active_words, lock, format.links - 1);
    }
    number = wrap_line(number + 1, raster.total_lines);
  }
}

}  // namespace sdi
