#include "sdi/links/link_joiner.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/links/cable_set.h"
#include "sdi/picture/row_map.h"
#include "sdi/words/framer.h"

namespace sdi {
namespace {

void require_few_enough(std::span<const CableFrame> cables) {
  if (cables.size() > kMaxCables || std::ranges::all_of(cables, &ConstBytes::empty, &CableFrame::bytes))
    throw Error("Joining needs a frame from one cable at least, and from four at most.");
}

/// The frames or slices that came, by the links of the whole signal.
class JoinSources {
 public:
  JoinSources(const Format& whole, std::span<const CableFrame> cables) {
    require_few_enough(cables);
    for (int place = 0; place < std::ssize(cables); ++place) {
      if (!cables[place].bytes.empty()) add(whole, cables[place], place);
    }
    if (is_pair(whole) && is_absent(0)) throw Error("Link B alone holds no picture.");
  }

  int links_a_cable() const { return links_; }
  bool is_absent(int link) const { return !cables_[link / links_]; }
  bool lacks(int link, int line) const {
    return is_absent(link) || lacks_line(cables_[link / links_]->frame.repairs, line);
  }

  /// Nothing if the cable is absent, or its slice does not hold the line.
  std::optional<ConstLine> read(int cable, int line) {
    std::optional<Cable>& own = cables_[cable];
    if (!own || !own->held.contains(line)) return std::nullopt;
    return own->lines.read(own->frame.bytes, line);
  }

  void require(LineRange lines) const {
    for (const std::optional<Cable>& cable : cables_) {
      if (cable && !(cable->held.contains(lines.first) && cable->held.contains(lines.last)))
        throw Error(fmt::format("A slice of lines {} to {} cannot give lines {} to {}.", cable->held.first,
                                cable->held.last, lines.first, lines.last));
    }
  }

  Faults repairs(const Format& whole) const {
    Faults all;
    for (int link = 0; link < whole.links; ++link) {
      const std::optional<Cable>& cable = cables_[link / links_];
      if (!cable) all.push_back({FaultKind::missing_lines, 1, -1, link, -whole.raster().total_lines});
      if (!cable || link % links_ != 0) continue;
      for (const Fault& fault : cable->frame.repairs) all.emplace_back(fault).link += link;
    }
    return all;
  }

 private:
  struct Cable {
    CableFrame frame;
    FrameLines lines;
    LineRange held = lines.select(frame.bytes, frame.first_line);
  };

  void add(const Format& whole, const CableFrame& given, int place) {
    const Format& format = given.format;
    format.validate();
    if (links_ == 0) links_ = format.links;
    const int count = whole.links / links_;
    const int cable = format.link == Link::single ? place : index_of_link(format.link);
    if (format.links != links_ || !travels_on(whole, count) || cable >= count || cables_[cable] ||
        !has_words_like(format, format_of_cable(whole, cable, count))) {
      throw Error(fmt::format("A frame of {} has no place as cable {} of {}.", describe_cable(format),
                              letter_of_link(cable), describe_cable(whole)));
    }
    cables_[cable].emplace(Cable{given, FrameLines(format)});
  }

  int links_ = 0;
  PerCable<std::optional<Cable>> cables_;
};

}  // namespace

Format joined_format(std::span<const CableFrame> cables) {
  require_few_enough(cables);
  PerCable<LinkFrame> frames;
  LinkFrames heads{};
  for (int input = 0; input < std::ssize(cables); ++input) {
    const CableFrame& cable = cables[input];
    if (cable.bytes.empty()) continue;
    cable.format.validate();
    frames[input] = {LinkClaim::of(cable.format, cable.bytes), cable.bytes, {}};
    heads[input] = &frames[input];
  }
  CableSet set([](const Format&) { return true; });
  set.follow(heads, {}, static_cast<int>(cables.size()));
  if (!set.is_known()) throw Error("The cables make no signal.");
  return set.format();
}

class [[gnu::visibility("hidden")]] LinkJoiner::State {
 public:
  explicit State(const Format& whole)
      : whole_(whole),
        raster_(whole.raster()),
        sharing_(multiplex_of(whole).sharing),
        blanking_(whole),
        writer_(whole) {}

  const Format& format() const { return whole_; }

  LineRange join(JoinSources& sources, Bytes slice, int first_line) {
    const LineRange lines = writer_.select(slice, first_line);
    sources.require(lines);
    for (int link = 0; link < whole_.links && first_line == 1; ++link) {
      crcs_[link].reset();
      if (sources.is_absent(link) && whole_.has_line_numbers())
        crcs_[link].emplace().cover(blanking_.all_links().active(link));
    }
    for (int number = lines.first; number <= lines.last; ++number) {
      const Line line = writer_.create(slice, number);
      copy_links(sources, line);
      for (int link = 0; link < line.links; ++link) {
        mend(line, link, sources);
        if (is_payload_id_line(raster_, number)) label(line, link, sources);
      }
      writer_.commit();
    }
    return lines;
  }

 private:
  void copy_links(JoinSources& sources, const Line& line) const {
    std::optional<ConstLine> cable;
    for (int link = 0; link < line.links; ++link) {
      const int own = link % sources.links_a_cable();
      if (own == 0) cable = sources.read(link / sources.links_a_cable(), line.number);
      std::ranges::copy(cable ? cable->words(own) : blanking_.line(link), line.words(link).begin());
      if (!cable) write_line_marks(line, link, flags_of(raster_, line.number));
    }
  }

  void mend(const Line& line, int link, JoinSources& sources) {
    std::optional<LineCrc>& crc = crcs_[link];
    if (crc) crc->renew(line.words(link));
    crc.reset();
    const bool is_made_up =
        sources.lacks(link, line.number) && (make_up_picture(line, link, sources) || sources.is_absent(link));
    if (is_made_up && line.layout->numbered) crc.emplace().cover(line.active(link));
  }

  /// False if the other links can add nothing.
  bool make_up_picture(const Line& line, int link, JoinSources& sources) const {
    if (is_interleaved(whole_) && raster_.is_active(line.number)) {
      // The sub-image above or below is the nearest, and then the one beside.
      for (const int other : {link ^ 2, link ^ 1, link ^ 3}) {
        if (sources.lacks(other, line.number)) continue;
        std::ranges::copy(line.active(other), line.active(link).begin());
        return true;
      }
    }
    if (link == 0 || !is_pair(whole_)) return false;
    if (sources.lacks(0, line.number) && !sources.is_absent(link)) return false;
    blanking_.fill_active(line, 1);
    if (sharing_ == Sharing::samples && raster_.is_active(line.number)) make_up_samples(line);
    if (sharing_ == Sharing::rows && double_rate_row_on(line.number, 1).row >= 0) {
      const int neighbour = line.number + (double_rate_row_on(line.number, 0).row < 0 ? 1 : 0);
      if (const std::optional<ConstLine> row = sources.read(0, neighbour))
        std::ranges::copy(row->active(), line.active(1).begin());
    }
    return true;
  }

  void make_up_samples(const Line& line) const {
    const MappingTraits traits = traits_of(whole_.mapping);
    const ConstWords from = line.active(0);
    const Words to = line.active(1);
    for (std::size_t i = 0; i < to.size() && traits.is_444; i += 2) {
      const std::size_t next = i + 4 < to.size() ? i + 4 : i;
      to[i] = static_cast<Word>(((from[i] & kWordMask) + (from[next] & kWordMask) + 1) / 2);
    }
    for (std::size_t i = traits.is_444 ? 1 : 0; i < to.size() && traits.has_key; i += 2) to[i] = kWhiteKey;
  }

  void label(const Line& line, int link, const JoinSources& sources) const {
    for (int other = 0; other < line.links && sources.lacks(link, line.number); ++other) {
      if (sources.lacks(other, line.number)) continue;
      if (const std::optional<PayloadId> id = find_payload_id(line.hanc(other), line.layout->lanes))
        write_payload_id(id->for_link(link_at(link)), line, link);
      break;
    }
    relabel_payload_id(line, link, whole_);
  }

  Format whole_;
  Raster raster_;
  Sharing sharing_;
  Blanking blanking_;
  FrameLines writer_;
  /// What each link's next CRC covers, where those words were made up.
  std::array<std::optional<LineCrc>, kMaxLinks> crcs_;
};

LinkJoiner::LinkJoiner(const Format& whole) {
  whole.validate();
  if (!travels_on(whole, whole.links))
    throw Error(fmt::format("{} is not made of several cables.", describe_cable(whole)));
  state_ = std::make_unique<State>(whole);
}

LinkJoiner::LinkJoiner(LinkJoiner&&) noexcept = default;
LinkJoiner& LinkJoiner::operator=(LinkJoiner&&) noexcept = default;
LinkJoiner::~LinkJoiner() = default;

const Format& LinkJoiner::format() const { return state_->format(); }

Faults LinkJoiner::join(std::span<const CableFrame> cables, Bytes frame) {
  check_frame_size(format(), frame.size());
  for (const CableFrame& cable : cables) {
    if (cable.bytes.empty()) continue;
    cable.format.validate();
    check_frame_size(cable.format, cable.bytes.size());
  }
  join_lines(cables, frame, 1);
  return repairs_of(cables);
}

LineRange LinkJoiner::join_lines(std::span<const CableFrame> cables, Bytes slice, int first_line) {
  JoinSources sources(format(), cables);
  return state_->join(sources, slice, first_line);
}

Faults LinkJoiner::repairs_of(std::span<const CableFrame> cables) const {
  return JoinSources(format(), cables).repairs(format());
}

}  // namespace sdi
