#include "sdi/links/link_splitter.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/links/whole_signal.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] LinkSplitter::State {
  Format whole;
  FrameLines lines;
  std::vector<Format> cables{};
  std::vector<FrameLines> writers{};
};

LinkSplitter::LinkSplitter(const Format& whole, std::span<const Packing> packings) {
  whole.validate();
  const int count = packings.empty() ? whole.links : static_cast<int>(packings.size());
  if (!travels_on(whole, count))
    throw Error(fmt::format("{} cannot be split for {} cables.", describe_cable(whole), std::max(count, 2)));
  state_ = std::make_unique<State>(State{whole, FrameLines(whole)});
  for (int cable = 0; cable < count; ++cable) {
    const Packing packing = packings.empty() ? whole.packing : packings[cable];
    state_->writers.emplace_back(
        state_->cables.emplace_back(packed_as(format_of_cable(whole, cable, count), packing)));
  }
}

LinkSplitter::LinkSplitter(LinkSplitter&&) noexcept = default;
LinkSplitter& LinkSplitter::operator=(LinkSplitter&&) noexcept = default;
LinkSplitter::~LinkSplitter() = default;

const Format& LinkSplitter::format() const { return state_->whole; }
std::span<const Format> LinkSplitter::cables() const { return state_->cables; }

void LinkSplitter::split(ConstBytes frame, std::span<const Bytes> cables) {
  state_->lines.check_size(frame);
  PerCable<CableSlice> slices{};
  for (std::size_t cable = 0; cable < std::min(cables.size(), state_->cables.size()); ++cable) {
    if (!cables[cable].empty()) state_->writers[cable].check_size(cables[cable]);
    slices[cable].bytes = cables[cable];
  }
  split_lines(frame, 1, slices);
}

LineRange LinkSplitter::split_lines(ConstBytes slice, int first_line, std::span<const CableSlice> cables) {
  const int count = static_cast<int>(std::min(cables.size(), state_->cables.size()));
  LineRange lines = state_->lines.select(slice, first_line);
  for (int cable = 0; cable < count; ++cable) {
    if (cables[cable].bytes.empty()) continue;
    const LineRange own = state_->writers[cable].select(cables[cable].bytes, cables[cable].first_line);
    lines = {std::max(lines.first, own.first), std::min(lines.last, own.last)};
  }
  const Raster raster = format().raster();
  for (int number = lines.first; number <= lines.last; ++number) {
    const ConstLine whole = state_->lines.read(slice, number);
    for (int cable = 0; cable < count; ++cable) {
      if (cables[cable].bytes.empty()) continue;
      const Line line = state_->writers[cable].create(cables[cable].bytes, number);
      for (int link = 0; link < line.links; ++link) {
        std::ranges::copy(whole.words(cable * line.links + link), line.words(link).begin());
        if (is_payload_id_line(raster, number)) relabel_payload_id(line, link, state_->cables[cable]);
      }
      state_->writers[cable].commit();
    }
  }
  return lines;
}

Faults LinkSplitter::faults_on(int cable, Faults faults) const {
  const int links = cables().front().links;
  // A fault of the raster, which has no word, befell all links.
  std::erase_if(faults, [&](const Fault& fault) {
    return fault.link / links != cable && (fault.link > 0 || fault.word >= 0 || fault.kind == FaultKind::crc);
  });
  for (Fault& fault : faults) fault.link %= links;
  return faults;
}

}  // namespace sdi
