#include "sdi/audio/audio_writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "sdi/anc/kernels.h"
#include "sdi/anc/packet_writer.h"
#include "sdi/anc/payload_id.h"
#include "sdi/audio/hd_packets.h"
#include "sdi/audio/sd_packets.h"

namespace sdi {

AudioWriter::AudioWriter(const Format& format)
    : spaces_(format), blanking_(format), cadence_(format.frame_rate()), places_(format) {
  for (int frame = 0; frame < cadence_.frames(); ++frame) schedules_.emplace_back(format, frame);
}

void AudioWriter::start(const AudioFrame& frame) {
  if (frame.number < 0) throw Error("Frames of audio are numbered from 0.");
  const int samples = cadence_.samples_in(frame.number);
  if (std::ssize(frame.samples) != std::ptrdiff_t{samples} * frame.layout.channels)
    throw Error(fmt::format("Frame {} needs {} samples of each channel.", frame.number, samples));
  if (frame.layout != frame_.layout) set_layout(frame.layout);
  frame_ = frame;
  status_position_ = (status_position_ + samples_) % ChannelStatus::kBits;
  samples_ = samples;
  schedule_ = &schedules_.at(frame.number % cadence_.frames());
  for (Group& group : groups_) {
    if (!std::exchange(group.is_shared, false)) group.shared = {};
    group.written = group.left_out = 0;
  }
}

void AudioWriter::set_layout(const AudioLayout& layout) {
  status_ = {};
  groups_on_ = {};
  for (Group& group : groups_) group.given = 0;
  for (int input = 0; input < layout.channels; ++input) {
    const int embedded =
        layout.map.empty() ? layout.first_group * kGroupChannels + input : layout.map[input] - 1;
    const int number = embedded / kGroupChannels;
    const int channel = embedded % kGroupChannels;
    groups_[number].inputs[channel] = input;
    groups_[number].given |= 1U << channel;
    const bool is_pcm = (layout.non_pcm_pairs >> (input / 2) & 1) == 0;
    const ChannelStatus status = ChannelStatus::professional(layout.depth, is_pcm);
    for (int i = 0; i < ChannelStatus::kBits; ++i) status_[number][i] |= (status.bit(i) ? 1U : 0U) << channel;
  }
  for (int number = 0; number < kMaxGroups; ++number) {
    if (groups_[number].given != 0) groups_on_.at(places_.link_of(number)).push_back(number);
  }
}

bool AudioWriter::may_share(const Group& group) const {
  return !frame_.layout.map.empty() && group.is_replaced() && std::popcount(group.given) < kGroupChannels;
}

bool AudioWriter::needs_survey() const {
  return std::ranges::any_of(groups_, [&](const Group& group) { return may_share(group); });
}

AudioWriter::Group* AudioWriter::group_for(const GroupDids& dids, Word did, int link) {
  const int name = dids.group_of(did);
  const int number = places_.group_at(link, std::max(name, 0));
  return name >= 0 && places_.link_of(number) == link ? &groups_[number] : nullptr;
}

void AudioWriter::survey(const ConstLine& line) {
  for (int link = 0; link < line.links; ++link) {
    for_each_packet(Spaces::whole(line, {line.number, Region::hanc, Stream::chroma, link}),
                    [&](const PacketView& packet) {
                      if (packet.state() != PacketView::State::whole) return;
                      Group* const group =
                          group_for(line.layout->lanes == 2 ? kHdDataDids : kSdDataDids, packet.did(), link);
                      if (group == nullptr || !may_share(*group)) return;
                      group->is_shared = true;
                      for (int i = 0; i < samples_; ++i) group->shared.give(sample_of(*group, i));
                    });
  }
}

void AudioWriter::write(const Line& line, Faults& faults) {
  for (int link = 0; link < line.links; ++link) {
    if (groups_on_[link].empty()) continue;
    if (places_.may_be_copy(link) && is_payload_id_line(spaces_.raster(), line.number))
      clear_copy_flag(line, link);
    const bool is_hd = line.layout->lanes == 2;
    if (is_hd) correct_hd(line, link, faults);
    if (std::ranges::any_of(groups_on_[link], [&](int number) { return groups_[number].is_shared; })) {
      is_hd ? share_hd(line, link) : share_sd(line, link);
      mark_active(line, link);
    }
    is_hd ? write_hd(line, link) : write_sd(line, link);
  }
}

std::size_t AudioWriter::clear(const Line& line, const PacketPlace& place) {
  const auto is_replaced = [&](const PacketView& packet) {
    const auto is_of = [&](const GroupDids& dids, bool even_if_shared) {
      const Group* const group = group_for(dids, packet.did(), place.link);
      return group != nullptr && (group->is_replaced() || (even_if_shared && group->is_shared));
    };
    return line.layout->lanes == 2
               ? is_of(kHdDataDids, false) || is_of(kHdControlDids, false)
               : is_of(kSdDataDids, true) || is_of(kSdExtendedDids, true) || is_of(kSdControlDids, false);
  };
  return remove_packets(spaces_.writable(line, place), blanking_.line(place.link), is_replaced);
}

void AudioWriter::clear_copy_flag(const Line& line, int link) const {
  for (const Stream stream : spaces_.streams()) {
    const Space space = Spaces::whole(line, {line.number, Region::hanc, stream, link});
    for_each_packet(space.read_only(), [&](const PacketView& view) {
      if (view.state() != PacketView::State::whole || view.count() != 4) return;
      Packet packet = view.copy();
      if (!is_payload_id(packet)) return;
      packet.data[3] = parity_word(static_cast<std::uint8_t>(packet.data[3] & ~GroupPlaces::kCopyFlag));
      write_packet(packet, space, view.at());
    });
  }
}

void AudioWriter::mark_active(const Line& line, int link) {
  const bool is_hd = line.layout->lanes == 2;
  const std::size_t active_word = is_hd ? 2 : 3;
  const Space space = Spaces::whole(line, {line.number, Region::hanc, Stream::luma, link});
  for_each_packet(space.read_only(), [&](const PacketView& view) {
    if (view.state() != PacketView::State::whole || view.count() <= active_word) return;
    const Group* const group = group_for(is_hd ? kHdControlDids : kSdControlDids, view.did(), link);
    if (group == nullptr || !group->is_shared) return;
    Packet packet = view.copy();
    packet.data[active_word] =
        parity_word(static_cast<std::uint8_t>(packet.data[active_word] | group->given));
    write_packet(packet, space, view.at());
  });
}

/// Packets are removed and moved by their headers, so those must first read as a receiver's ECC will read
/// them.
void AudioWriter::correct_hd(const Line& line, int link, Faults& faults) {
  PacketPlace place{line.number, Region::hanc, Stream::chroma, link};
  const Space space = Spaces::whole(line, place);
  const ConstSpace words = space.read_only();
  for_each_hd_audio(words, [&](HdAudioState state, const HdAudioPacket& packet, std::size_t at) {
    // The ECC does not cover bits 8 and 9, which the flag and the checksum need.
    const bool is_intact = state == HdAudioState::whole && find_flag(words, at) == at &&
                           PacketView(words, at).state() == PacketView::State::whole;
    if (is_intact || state == HdAudioState::damaged) return;
    write_hd_audio(packet, space, at);
    place.offset = static_cast<int>(at);
    faults.push_back({FaultKind::audio_corrected, line.number, word_of(place, *line.layout), link});
  });
}

void AudioWriter::share_hd(const Line& line, int link) {
  const Space space = Spaces::whole(line, {line.number, Region::hanc, Stream::chroma, link});
  for_each_hd_audio(space.read_only(), [&](HdAudioState state, HdAudioPacket& packet, std::size_t at) {
    Group* const group = group_for(kHdDataDids, kHdDataDids.word(packet.group), link);
    if (state == HdAudioState::damaged || group == nullptr || !group->is_shared) return;
    group->shared.merge(packet.sample, packet.bits, group->given, status_[group - groups_.data()]);
    write_hd_audio(packet, space, at);
  });
}

void AudioWriter::write_hd(const Line& line, int link) {
  const PacketPlace place{line.number, Region::hanc, Stream::chroma, link};
  const PacketPlace control_place{line.number, Region::hanc, Stream::luma, link};
  const Space space = Spaces::whole(line, place);
  std::size_t at = 0;
  if (kernels<AncKernels>().find_all_ones(line.hanc(link)) < line.hanc(link).size()) {
    clear(line, control_place);
    at = clear(line, place);
  }
  const bool has_control =
      line.number == spaces_.first_service_line(0) || line.number == spaces_.first_service_line(1);
  const int due = schedule_->samples_through(line.number);
  for (const int number : groups_on_[link]) {
    Group& group = groups_[number];
    if (group.is_shared) continue;
    const int name = places_.name_of(number);
    if (has_control) {
      insert_packet(hd_audio_control(name, cadence_.number_of(frame_.number), group.given),
                    Spaces::whole(line, control_place));
    }
    for (; group.written < due; ++group.written) {
      // A packet that is left out keeps its number, so that receivers can tell.
      group.block_number = next_block_number(group.block_number);
      if (at + HdAudioPacket::kWords > space.size()) {
        ++group.left_out;
        continue;
      }
      write_hd_audio({name, group.block_number, schedule_->phase(group.written),
                      sample_of(group, group.written), bits_of(number, group.written)},
                     space, at);
      at += HdAudioPacket::kWords;
    }
  }
}

/// An SD packet may lack the channels or the low bits that are given, so it is taken apart and made anew.
void AudioWriter::share_sd(const Line& line, int link) {
  std::array<std::vector<GroupSample>, kMaxGroups> samples;
  std::array<std::vector<AesBits>, kMaxGroups> bits;
  for_each_packet(Spaces::whole(line, {line.number, Region::hanc, Stream::luma, link}).read_only(),
                  [&](const PacketView& packet) {
                    if (packet.state() == PacketView::State::overrun) return;
                    const bool is_whole = packet.state() == PacketView::State::whole;
                    if (Group* const group = group_for(kSdExtendedDids, packet.did(), link);
                        group != nullptr && is_whole) {
                      group->shared.is_extended = true;
                      read_sd_extension(packet, samples[group - groups_.data()]);
                    }
                    Group* const group = group_for(kSdDataDids, packet.did(), link);
                    if (group == nullptr || !group->is_shared) return;
                    // Leave a hole in the numbers for a damaged packet, so that receivers can tell.
                    if (!is_whole) group->block_number = next_block_number(group->block_number);
                    if (!is_whole) return;
                    const std::size_t number = group - groups_.data();
                    const SdAudioFindings findings = read_sd_audio(packet, samples[number]);
                    std::copy_n(findings.bits.begin(), samples[number].size() - bits[number].size(),
                                std::back_inserter(bits[number]));
                  });
  for (const int number : groups_on_[link]) {
    Group& group = groups_[number];
    for (std::size_t i = 0; i < samples[number].size(); ++i) {
      group.shared.merge(samples[number][i], bits[number][i], group.given, status_[number]);
      group.shared.merged.emplace_back(samples[number][i], bits[number][i]);
    }
  }
}

void AudioWriter::write_sd(const Line& line, int link) {
  const PacketPlace place{line.number, Region::hanc, Stream::luma, link};
  std::size_t at = clear(line, place);
  if (!spaces_.is_open(place)) return;
  const Space space = spaces_.writable(line, place);

  const std::vector<int>& numbers = groups_on_[link];
  std::array<SdAudioRun, kLinkGroups> storage;
  const std::span runs = std::span(storage).first(numbers.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Group& group = groups_[numbers[i]];
    const std::size_t due = group.is_shared ? group.shared.merged.size()
                                            : schedule_->samples_through(line.number) - group.written;
    runs[i].count = std::min(due, SdAudioRun::kMostSamples);
    runs[i].is_extended = frame_.layout.depth == 24 || (group.is_shared && group.shared.is_extended);
  }
  // Four samples of four 24-bit groups do not fit every line. Those that must wait go in the next.
  const auto words = [&] {
    std::size_t sum = 0;
    for (const SdAudioRun& run : runs) sum += run.words();
    return sum;
  };
  while (at + words() > space.size()) --std::ranges::max_element(runs, {}, &SdAudioRun::count)->count;

  for (SdAudioRun& run : runs) {
    if (run.count == 0) continue;
    const int number = numbers[&run - runs.data()];
    Group& group = groups_[number];
    run.group = places_.name_of(number);
    run.block_number = group.block_number = next_block_number(group.block_number);
    for (std::size_t i = 0; i < run.count; ++i, ++group.written) {
      std::tie(run.samples[i], run.bits[i]) =
          group.is_shared ? group.shared.merged[i]
                          : std::pair(sample_of(group, group.written), bits_of(number, group.written));
    }
    if (group.is_shared)
      group.shared.merged.erase(group.shared.merged.begin(),
                                group.shared.merged.begin() + static_cast<std::ptrdiff_t>(run.count));
    write_sd_audio(run, space, at);
    at += run.words();
  }
}

GroupSample AudioWriter::sample_of(const Group& group, int index) const {
  const std::int32_t* const from = &frame_.samples[static_cast<std::size_t>(index) * frame_.layout.channels];
  GroupSample sample{};
  for (int i = 0; i < kGroupChannels; ++i)
    sample[i] = (group.given >> i & 1) != 0 ? from[group.inputs[i]] : 0;
  return sample;
}

AesBits AudioWriter::bits_of(int number, int index) const {
  const int position = (status_position_ + index) % ChannelStatus::kBits;
  return {position == 0 ? AesBits::kBothPairs : std::uint8_t{0}, status_[number][position]};
}

int AudioWriter::finish() {
  int most = 0;
  for (Group& group : groups_) {
    if (group.is_shared) most = std::max(most, group.shared.drop_backlog());
    if (group.is_replaced()) most = std::max(most, group.left_out + samples_ - group.written);
  }
  return most;
}

}  // namespace sdi
