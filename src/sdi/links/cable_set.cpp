#include "sdi/links/cable_set.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace sdi {
namespace {

/// `cables` changed as little as will put each named link in its place. Nothing if two have one name.
std::optional<PerCable<int>> order_by_names(PerCable<int> cables, const PerCable<Link>& names) {
  for (int input = 0; input < kMaxCables; ++input) {
    if (names[input] == Link::single) continue;
    if (std::ranges::count(names, names[input]) > 1) return std::nullopt;
    const int named = index_of_link(names[input]);
    std::ranges::replace(cables, named, int{cables[input]});
    cables[input] = named;
  }
  return cables;
}

/// Damaged frames prove nothing. An error names the leading input first, if that is one of the two.
void refuse_misfits(LinkFrames heads, int lead, int inputs) {
  std::swap(heads[0], heads[lead]);
  for (int first = 0; first < kMaxCables; ++first) {
    for (int second = first + 1; second < kMaxCables; ++second) {
      const LinkFrame* const one = heads[first];
      const LinkFrame* const other = heads[second];
      if (one == nullptr || other == nullptr || has_damage(one->repairs) || has_damage(other->repairs))
        continue;
      if (const std::string_view reason = why_cables_misfit(*one, *other, inputs); !reason.empty())
        throw Error(fmt::format("{}: one is {} and the other is {}.", reason,
                                describe_cable(one->claim.format), describe_cable(other->claim.format)));
    }
  }
}

}  // namespace

int CableSet::input_of(int cable) const {
  return static_cast<int>(std::ranges::find(cables_, cable) - cables_.begin());
}

std::optional<int> CableSet::essential_input() const {
  return is_pair_ ? std::optional(input_of(0)) : std::nullopt;
}

bool CableSet::suffice(Inputs inputs) const {
  return is_pair_ ? inputs[input_of(0)] : 2 * static_cast<int>(inputs.count()) >= size_;
}

void CableSet::follow(const LinkFrames& heads, Inputs due, int inputs) {
  bool is_as_before = true;
  for (int input = 0; input < kMaxCables; ++input) {
    fitting_[input] = heads[input] != nullptr;
    is_as_before = is_as_before && (heads[input] == nullptr || claims_[input] == heads[input]->claim);
  }
  if (is_as_before) return;

  put_in_order(heads);
  const int lead = leading_input(heads, due);
  if (!has_fitted_) refuse_misfits(heads, lead, inputs);
  for (int input = 0; input < kMaxCables; ++input) {
    if (heads[input] == nullptr) continue;
    const bool fits_lead = input == lead || why_cables_misfit(*heads[lead], *heads[input], inputs).empty();
    fitting_[input] = fits_lead && is_in_place(heads, input);
  }
  if (fitting_.any()) take_format(heads, lead, inputs);
}

void CableSet::put_in_order(const LinkFrames& heads) {
  PerCable<Link> said{};
  PerCable<Link> declared{};
  for (int input = 0; input < kMaxCables; ++input) {
    if (heads[input] == nullptr) continue;
    said[input] = heads[input]->claim.link();
    declared[input] = heads[input]->claim.format.link;
  }
  cables_ = order_by_names(cables_, said).value_or(order_by_names(cables_, declared).value_or(cables_));
}

bool CableSet::is_in_place(const LinkFrames& heads, int input) const {
  const LinkClaim& claim = heads[input]->claim;
  const Link place = link_at(cables_[input]);
  return claim.link() == Link::single || claim.link() == place || claim.format.link == place;
}

/// The input to believe where they disagree: link A of a pair, then the majority, then an unchanged one.
int CableSet::leading_input(const LinkFrames& heads, Inputs due) const {
  const auto standing = [&](int input) {
    const LinkFrame* const own = heads[input];
    const auto is_alike = [&](const LinkFrame* other) {
      return own != nullptr && other != nullptr && other->claim.format.mode == own->claim.format.mode &&
             other->claim.format.mapping == own->claim.format.mapping;
    };
    return std::tuple(own != nullptr, own != nullptr && is_in_place(heads, input),
                      has_fitted_ && essential_input() == input, due.test(input),
                      std::ranges::count_if(heads, is_alike), own != nullptr && claims_[input] == own->claim,
                      -cables_[input]);
  };
  return std::ranges::max(kEachCable, {}, standing);
}

void CableSet::take_format(const LinkFrames& heads, int lead, int inputs) {
  LinkFrames in_order{};
  for (int input = 0; input < kMaxCables; ++input)
    in_order[cables_[input]] = fits(input) ? heads[input] : nullptr;
  const std::optional<Format> whole = whole_format(in_order, inputs);
  if (!whole) {
    if (!has_fitted_ && !has_damage(heads[lead]->repairs))
      throw Error(fmt::format("No signal is made of {} cables of {}.", inputs > kPairLinks ? "four" : "two",
                              describe_cable(heads[lead]->claim.format)));
    fitting_.reset();
    return;
  }
  format_ = as_asked(packed_as(*whole, Packing::u16le), accepts_);
  size_ = format_.links / heads[lead]->claim.format.links;
  is_pair_ = is_pair(format_);
  for (int input = 0; input < kMaxCables; ++input) {
    fitting_[input] = fits(input) && cables_[input] < size_;
    claims_[input] = fits(input) ? std::optional(heads[input]->claim) : std::nullopt;
  }
  has_fitted_ = has_fitted_ || fitting_.count() > 1;
}

}  // namespace sdi
