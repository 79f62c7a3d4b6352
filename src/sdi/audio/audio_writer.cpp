#include "sdi/audio/audio_writer.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/anc/kernels.h"
#include "sdi/anc/packet_writer.h"
#include "sdi/audio/hd_packets.h"
#include "sdi/audio/sd_packets.h"

namespace sdi {

void AudioLayout::validate(const Format& format) const {
  if (!carries_audio(format)) {
    throw Error(
        fmt::format("Audio needs a standard mode with 10-bit words on one or two lanes. This is mode={}, "
                    "packing={}, lanes={}.",
                    format.mode.name, name_of(format.packing), format.lanes));
  }
  const int room = kLinkGroups * format.links;
  if (channels < 1 || first_group < 0 || first_group + groups() > room) {
    throw Error(
        fmt::format("{} channels from group {} need groups up to {}, and {} has {}. Send fewer channels, "
                    "or lower first-group.",
                    channels, first_group + 1, first_group + groups(),
                    format.links == 1 ? "one link" : "a pair of links", room));
  }
}

AudioWriter::AudioWriter(const Format& format)
    : spaces_(format), blanking_(format), cadence_(format.frame_rate()) {
  for (int frame = 0; frame < cadence_.frames(); ++frame) schedules_.emplace_back(format, frame);
}

void AudioWriter::start(const AudioFrame& frame) {
  frame.layout.validate(spaces_.format());
  const int samples = cadence_.samples_in(frame.number);
  if (std::ssize(frame.samples) != std::ptrdiff_t{samples} * frame.layout.channels)
    throw Error(fmt::format("Frame {} needs {} samples of each channel.", frame.number, samples));
  if (frame.layout != frame_.layout) set_layout(frame.layout);
  frame_ = frame;
  status_position_ = (status_position_ + samples_) % ChannelStatus::kBits;
  samples_ = samples;
  schedule_ = &schedules_.at(frame.number % cadence_.frames());
  for (Group& group : groups_) group.written = group.left_out = 0;
}

void AudioWriter::set_layout(const AudioLayout& layout) {
  status_bits_ = {};
  for (int channel = 0; channel < layout.channels; ++channel) {
    const bool is_pcm = (layout.non_pcm_pairs >> (channel / 2) & 1) == 0;
    const ChannelStatus status = ChannelStatus::professional(layout.depth, is_pcm);
    for (int i = 0; i < ChannelStatus::kBits; ++i) status_bits_[i] |= (status.bit(i) ? 1U : 0U) << channel;
  }
}

AudioWriter::GroupRange AudioWriter::groups_on(int link) const {
  const int first = link * kLinkGroups - frame_.layout.first_group;
  return {std::max(first, 0), std::min(first + kLinkGroups, frame_.layout.groups())};
}

void AudioWriter::write(const Line& line) {
  for (int link = 0; link < line.links; ++link) {
    if (const auto [begin, end] = groups_on(link); begin >= end) continue;
    if (line.layout->lanes == 2) {
      write_hd(line, link);
    } else {
      write_sd(line, link);
    }
  }
}

std::size_t AudioWriter::clear(const Line& line, const PacketPlace& place) const {
  const auto is_replaced = [&](const PacketView& packet) {
    const bool is_hd = line.layout->lanes == 2;
    const Word did = packet.did();
    const int on_link = is_hd ? std::max(kHdDataDids.group_of(did), kHdControlDids.group_of(did))
                              : std::max({kSdDataDids.group_of(did), kSdExtendedDids.group_of(did),
                                          kSdControlDids.group_of(did)});
    const int group = place.link * kLinkGroups + on_link - frame_.layout.first_group;
    return on_link >= 0 && group >= 0 && group < frame_.layout.groups();
  };
  return remove_packets(spaces_.writable(line, place), blanking_.line(place.link), is_replaced);
}

void AudioWriter::write_hd(const Line& line, int link) {
  const PacketPlace place{line.number, Region::hanc, Stream::chroma, link};
  const Space space = Spaces::whole(line, place);
  std::size_t at = 0;
  if (kernels<AncKernels>().find_all_ones(line.hanc(link)) < line.hanc(link).size()) {
    clear(line, {line.number, Region::hanc, Stream::luma, link});
    at = clear(line, place);
  }
  if (line.number == spaces_.first_service_line(0) || line.number == spaces_.first_service_line(1))
    write_hd_control(line, link);

  const int due = schedule_->samples_through(line.number);
  for (auto [number, end] = groups_on(link); number < end; ++number) {
    Group& group = groups_[number];
    for (; group.written < due; ++group.written) {
      // A packet that is left out keeps its number, so that receivers can tell.
      group.block_number = next_block_number(group.block_number);
      if (at + HdAudioPacket::kWords > space.size()) {
        ++group.left_out;
        continue;
      }
      write_hd_audio(
          {(frame_.layout.first_group + number) % kLinkGroups, group.block_number,
           schedule_->phase(group.written), sample_of(number, group.written), bits_of(number, group.written)},
          space, at);
      at += HdAudioPacket::kWords;
    }
  }
}

void AudioWriter::write_hd_control(const Line& line, int link) const {
  for (auto [number, end] = groups_on(link); number < end; ++number) {
    const int active = std::min(frame_.layout.channels - number * kGroupChannels, kGroupChannels);
    insert_packet(hd_audio_control(frame_.layout.first_group + number, cadence_.number_of(frame_.number),
                                   static_cast<std::uint8_t>((1U << active) - 1)),
                  Spaces::whole(line, {line.number, Region::hanc, Stream::luma, link}));
  }
}

void AudioWriter::write_sd(const Line& line, int link) {
  const PacketPlace place{line.number, Region::hanc, Stream::luma, link};
  std::size_t at = clear(line, place);
  if (!spaces_.is_open(place)) return;
  const Space space = spaces_.writable(line, place);

  const auto [begin, end] = groups_on(link);
  std::array<SdAudioRun, kLinkGroups> storage;
  const std::span runs = std::span(storage).first(end - begin);
  for (int number = begin; number < end; ++number) {
    const std::size_t due = schedule_->samples_through(line.number) - groups_[number].written;
    runs[number - begin].count = std::min(due, SdAudioRun::kMostSamples);
    runs[number - begin].is_extended = frame_.layout.depth == 24;
  }
  // Four samples of four 24-bit groups do not fit every line. Those that must wait go in the next.
  const auto words = [&] {
    std::size_t sum = 0;
    for (const SdAudioRun& run : runs) sum += run.words();
    return sum;
  };
  while (at + words() > space.size()) --std::ranges::max_element(runs, {}, &SdAudioRun::count)->count;

  for (int number = begin; number < end; ++number) {
    SdAudioRun& run = runs[number - begin];
    if (run.count == 0) continue;
    Group& group = groups_[number];
    run.group = (frame_.layout.first_group + number) % kLinkGroups;
    run.block_number = group.block_number = next_block_number(group.block_number);
    for (std::size_t i = 0; i < run.count; ++i, ++group.written) {
      run.samples[i] = sample_of(number, group.written);
      run.bits[i] = bits_of(number, group.written);
    }
    write_sd_audio(run, space, at);
    at += run.words();
  }
}

GroupSample AudioWriter::sample_of(int group, int index) const {
  const int channels = frame_.layout.channels;
  const int first = group * kGroupChannels;
  const std::int32_t* const from = &frame_.samples[index * channels + first];
  GroupSample sample{};
  for (int i = 0; i < kGroupChannels; ++i) sample[i] = first + i < channels ? from[i] : 0;
  return sample;
}

AesBits AudioWriter::bits_of(int group, int index) const {
  const int position = (status_position_ + index) % ChannelStatus::kBits;
  return {position == 0, static_cast<std::uint8_t>(status_bits_[position] >> (group * kGroupChannels) & 0xF)};
}

int AudioWriter::finish() const {
  int most = 0;
  for (int number = 0; number < frame_.layout.groups(); ++number)
    most = std::max(most, groups_[number].left_out + samples_ - groups_[number].written);
  return most;
}

}  // namespace sdi
