#include "gst/sdi/links/join_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gst/sdi/links/cable_caps.h"

namespace sdi::gst {

void JoinReport::reset() {
  fault_log_.reset();
  counts_.set({});
  told_ = {};
}

void JoinReport::note_left_out(const Moment& moment, const CableSet& cables) {
  note_order(cables);
  counts_.update([&](Counts& counts) { counts.unpaired_frames += moment.left_out; });
  if (told_.is_starting) {
    told_.early_frames += moment.left_out;
    return;
  }
  for (int cable = 0; cable < kMaxCables; ++cable) {
    const int slip = moment.slips[cable];
    if (slip == 0) continue;
    counts_.update([](Counts& counts) { ++counts.slips; });
    element_->warn(fmt::format("At frame {}, link {} is {} frame{} {} the rest. It is put back in step.",
                               told_.frames, letter_of_link(cable), std::abs(slip),
                               std::abs(slip) == 1 ? "" : "s", slip > 0 ? "ahead of" : "behind"));
  }
}

void JoinReport::note_order(const CableSet& cables) {
  std::string order;
  for (int input = 0; input < kMaxCables; ++input) {
    if (const int cable = cables.cable_on(input); cable != input && cable < cables.size())
      order += fmt::format("{}link {} is on {}", order.empty() ? "" : ", ", letter_of_link(cable),
                           cable_pad_name(GST_PAD_SINK, input));
  }
  if (std::exchange(told_.order, order) == order) return;
  counts_.update([&](Counts& counts) { counts.is_swapped = !order.empty(); });
  if (!order.empty()) element_->warn(fmt::format("The cables are swapped: {}. They are put right.", order));
}

void JoinReport::note_joined(const Moment& moment, const CableSet& cables, bool is_live, Faults& repairs) {
  if (std::exchange(told_.is_starting, false) && told_.early_frames > 0)
    element_->inform(fmt::format("The links do not begin together. Frames without partners are left out: {}.",
                                 std::exchange(told_.early_frames, 0)));
  // Timestamps that were counted off two files are equal, and say nothing.
  if (moment.skew && (std::abs(*moment.skew) > 1 || is_live)) note_skew(*moment.skew, cables.format());
  if (!std::exchange(told_.is_mismatched, moment.shows_different_pictures) && told_.is_mismatched)
    element_->warn(fmt::format(
        "From frame {}, the links show different pictures. They are joined as they are, and flagged.",
        told_.frames));
  note_losses(moment, cables, repairs);
  counts_.update([&](Counts& counts) {
    counts.concealed_frames += told_.lost.any() ? 1 : 0;
    counts.mismatched_frames += told_.is_mismatched ? 1 : 0;
  });
  fault_log_.record_frame(told_.frames++, {}, repairs);
}

void JoinReport::note_losses(const Moment& moment, const CableSet& cables, Faults& repairs) {
  const CableSet::Inputs were_lost = std::exchange(told_.lost, {});
  for (int cable = 0; cable < cables.size(); ++cable) {
    told_.lost[cable] = moment.frames[cable] == nullptr;
    if (!told_.lost[cable] || were_lost[cable]) continue;
    element_->warn(fmt::format("Link {} is lost at frame {}. The picture goes on {}.", letter_of_link(cable),
                               told_.frames, cables.essential_input() ? "from link A alone" : "without it"));
    repairs.push_back(
        {.kind = FaultKind::signal_lost, .link = cable * cables.format().links / cables.size()});
  }
}

void JoinReport::note_skew(Nanoseconds skew, const Format& whole) {
  const Nanoseconds limit = skew_limit(whole).most;
  const std::string_view standard = skew_limit(whole).standard;
  counts_.update([&](Counts& counts) {
    counts.skew = skew;
    counts.skew_limit = limit;
  });
  if (std::abs(skew) <= limit || std::exchange(told_.is_skewed, true)) return;
  element_->warn(fmt::format("By their timestamps {} is {} ns {} link A. {} allows a skew of {} ns.",
                             whole.links == kPairLinks ? "link B" : "a link", std::abs(skew),
                             skew > 0 ? "behind" : "ahead of", standard, limit),
                 Structure(gst_structure_new("sdi-link-skew", "skew", G_TYPE_INT64, skew, "skew-limit",
                                             G_TYPE_INT64, limit, nullptr)));
}

void JoinReport::note_end(const LinkAligner& aligner, bool is_live) const {
  const CableSet& cables = aligner.cables();
  const bool is_pair = cables.essential_input().has_value();
  if (told_.frames == 0 && counts_.get().unpaired_frames > 0) {
    if (!is_pair)
      throw Error("Fewer than half of the cables brought frames, which is too few for a picture.");
    throw Error(fmt::format("Link B came on {}, but nothing came on {}, and link B alone holds no picture.",
                            cable_pad_name(GST_PAD_SINK, cables.input_of(1)),
                            cable_pad_name(GST_PAD_SINK, cables.input_of(0))));
  }
  if (is_live || std::ranges::all_of(kEachCable, [&](int input) { return aligner.held(input) == 0; })) return;
  element_->inform(
      is_pair ? "Link A has ended before link B, whose other frames hold no picture and are left out."
              : "Most cables have ended. The other frames of the last are left out.");
}

Structure JoinReport::stats() const {
  Structure stats = fault_log_.stats();
  const Counts counts = counts_.get();
  gst_structure_set(stats.get(), "concealed-frames", G_TYPE_UINT64, counts.concealed_frames,
                    "unpaired-frames", G_TYPE_UINT64, counts.unpaired_frames, "mismatched-frames",
                    G_TYPE_UINT64, counts.mismatched_frames, "slips", G_TYPE_UINT64, counts.slips, "swapped",
                    G_TYPE_BOOLEAN, counts.is_swapped ? TRUE : FALSE, nullptr);
  if (counts.skew)
    gst_structure_set(stats.get(), "skew", G_TYPE_INT64, *counts.skew, "skew-limit", G_TYPE_INT64,
                      counts.skew_limit, nullptr);
  return stats;
}

}  // namespace sdi::gst
