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
  const int count = static_cast<int>(std::min(cables.size(), state_->cables.size()));
  for (int cable = 0; cable < count; ++cable) {
    if (!cables[cable].empty()) state_->writers[cable].check_size(cables[cable]);
  }
  const Raster raster = format().raster();
  state_->lines.for_each_line(frame, [&](const ConstLine& whole) {
    for (int cable = 0; cable < count; ++cable) {
      if (cables[cable].empty()) continue;
      const Line line = state_->writers[cable].create(cables[cable], whole.number);
      for (int link = 0; link < line.links; ++link) {
        std::ranges::copy(whole.words(cable * line.links + link), line.words(link).begin());
        if (is_payload_id_line(raster, line.number)) relabel_payload_id(line, link, state_->cables[cable]);
      }
      state_->writers[cable].commit();
    }
  });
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
