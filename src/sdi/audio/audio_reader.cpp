#include "sdi/audio/audio_reader.h"

#include <algorithm>
#include <cstdlib>

#include "sdi/audio/channel_status.h"
#include "sdi/audio/hd_packets.h"
#include "sdi/audio/sd_packets.h"

namespace sdi {
namespace {

/// How far a source's own spread of samples over lines may stray from ours.
constexpr int kSpreadSamples = 8;
/// A longer silence is a loss, whatever the block numbers say.
constexpr int kLongestPause = 64;

}  // namespace

AudioReader::AudioReader(const Format& format) : spaces_(format) {
  if (carries_audio(format)) schedule_.emplace(format, 0);
}

void AudioReader::read(const ConstLine& line, Faults& faults) {
  if (!schedule_) return;
  for (int link = 0; link < std::min(line.links, kPairLinks); ++link) {
    if (line.layout->lanes == 2) {
      read_hd(line, link, faults);
    } else {
      read_sd(line, link, faults);
    }
  }
  if (line.number == spaces_.first_service_line(0)) read_rate(line);
}

void AudioReader::read_hd(const ConstLine& line, int link, Faults& faults) {
  PacketPlace place{line.number, Region::hanc, Stream::chroma, link};
  const ConstSpace space = Spaces::whole(line, place);
  for (std::size_t at = 0; at < space.size();) {
    const auto report = [&](FaultKind kind) {
      place.offset = static_cast<int>(at);
      faults.push_back({kind, line.number, word_of(place, *line.layout), link});
    };
    HdAudioPacket packet;
    const HdAudioState state = read_hd_audio(space, at, packet);
    if (state == HdAudioState::absent) {
      at = find_flag(space, at + 1);
      continue;
    }
    if (state == HdAudioState::damaged) {
      report(FaultKind::audio_damaged);
    } else {
      Group& group = groups_[link * kLinkGroups + packet.group];
      if (state == HdAudioState::corrected) report(FaultKind::audio_corrected);
      if (!follow(group, packet.block_number, line.number)) report(FaultKind::audio_continuity);
      group.samples.push_back(packet.sample);
    }
    at += HdAudioPacket::kWords;
  }
}

void AudioReader::read_sd(const ConstLine& line, int link, Faults& faults) {
  PacketPlace place{line.number, Region::hanc, Stream::luma, link};
  const ConstSpace space = Spaces::whole(line, place);
  for_each_packet(space, [&](const PacketView& packet) {
    if (packet.state() == PacketView::State::overrun) return;
    const auto report = [&](FaultKind kind) {
      place.offset = static_cast<int>(packet.at());
      faults.push_back({kind, line.number, word_of(place, *line.layout), link});
    };
    const bool is_whole = packet.state() == PacketView::State::whole;
    if (const int number = kSdExtendedDids.group_of(packet.did()); number >= 0 && is_whole) {
      Group& group = groups_[link * kLinkGroups + number];
      if (group.line == line.number) read_sd_extension(packet, std::span(group.samples).last(group.last_run));
    }
    const int number = kSdDataDids.group_of(packet.did());
    if (number < 0 || packet.did() != kSdDataDids.word(number)) return;
    Group& group = groups_[link * kLinkGroups + number];
    if (!is_whole) {
      report(FaultKind::audio_damaged);
      // A header that looks sound tells how many samples were lost, though two wrong bits keep its parity.
      const bool is_sound = group.block_number != 0 && packet.count() % 12 == 0 &&
                            packet.count() / 12 <= kSpreadSamples &&
                            packet.sdid() == parity_word(next_block_number(group.block_number));
      if (is_sound && follow(group, packet.sdid() & 0xFF, line.number))
        group.samples.resize(group.samples.size() + packet.count() / 12);
      group.guess_end = std::ssize(group.samples);
      group.last_run = 0;
      return;
    }
    if (!follow(group, packet.sdid() & 0xFF, line.number)) report(FaultKind::audio_continuity);
    const std::size_t before = group.samples.size();
    const SdAudioFindings findings = read_sd_audio(packet, group.samples);
    group.last_run = group.samples.size() - before;
    if (!findings.has_right_parity) {
      report(FaultKind::audio_damaged);
      // A wrong channel number adds a sample. A wrong count, whose checksum fits by chance, adds many.
      group.last_run = std::min<std::size_t>(group.last_run, kSpreadSamples);
      group.samples.resize(before + group.last_run);
      group.guess_end = std::ssize(group.samples);
    } else if (findings.block_start) {
      confirm_guess(group, static_cast<std::int64_t>(*findings.block_start));
    }
  });
}

void AudioReader::read_rate(const ConstLine& line) {
  const bool is_hd = line.layout->lanes == 2;
  const std::size_t rate_word = is_hd ? 1 : 2;
  rate_ = kAudioRate;
  for_each_packet(Spaces::whole(line, {line.number, Region::hanc}), [&](const PacketView& packet) {
    if (packet.state() != PacketView::State::whole || packet.count() <= rate_word) return;
    if ((is_hd ? kHdControlDids : kSdControlDids).group_of(packet.did()) < 0) return;
    const int code = packet.data(rate_word) >> 1 & 7;
    if (code == 1 || code == 2) rate_ = code == 1 ? 44100 : 32000;
  });
}

bool AudioReader::follow(Group& group, std::uint8_t block_number, int line) {
  const bool counts = block_number != 0 && group.block_number != 0;
  const int missed = counts ? (block_number - group.block_number + 254) % 255 : 0;
  const int due = std::max(schedule_->samples_through(line - 1) - schedule_->samples_through(group.line), 0);
  group.block_number = block_number;
  group.line = line;
  if (missed == 0 && due <= (counts ? kLongestPause : kSpreadSamples)) return true;

  // In HD the block numbers give the exact loss, unless they jumped for another reason, such as a cut.
  const bool is_exact =
      spaces_.format().lanes == 2 && missed != 0 && std::abs(missed - due) <= kSpreadSamples;
  group.samples.resize(group.samples.size() + (is_exact ? missed : due));
  if (!is_exact) group.guess_end = std::ssize(group.samples);
  return !counts;
}

void AudioReader::confirm_guess(Group& group, std::int64_t block_start) {
  constexpr std::int64_t kBlock = ChannelStatus::kBits;
  if (group.guess_end && group.block_start) {
    const std::int64_t excess = (block_start - *group.block_start + kBlock / 2) % kBlock - kBlock / 2;
    if (std::abs(excess) <= kSpreadSamples) {
      // If the silence has already been taken, the oldest samples here make up for it.
      const std::int64_t end = std::max({*group.guess_end, excess, std::int64_t{0}});
      if (end > std::ssize(group.samples) - static_cast<std::int64_t>(group.last_run)) return;
      const auto place = group.samples.begin() + end;
      excess > 0 ? group.samples.erase(place - excess, place)
                 : group.samples.insert(place, -excess, GroupSample{});
      block_start -= excess;
    }
  }
  group.guess_end.reset();
  group.block_start = block_start;
}

ReceivedAudio AudioReader::take() {
  std::size_t least = SIZE_MAX;
  std::size_t most = 0;
  for (Group& group : groups_) {
    if (group.line == 0) {
      group = {};
      continue;
    }
    const int due =
        schedule_->samples_through(spaces_.raster().total_lines) - schedule_->samples_through(group.line);
    if (due > kSpreadSamples) {
      group.samples.resize(group.samples.size() + due);
      group.block_number = 0;
      group.guess_end = std::ssize(group.samples);
    }
    least = std::min(least, group.samples.size());
    most = std::max(most, group.samples.size());
  }

  // Groups may differ by a few samples from frame to frame. What is over waits for the next.
  const std::size_t size = most > least + 2 * std::size_t{kSpreadSamples} ? most : least;
  ReceivedAudio audio{{}, rate_};
  for (int number = 0; number < kMaxGroups; ++number) {
    Group& group = groups_[number];
    if (group.line == 0) continue;
    group.samples.resize(std::max(size, group.samples.size()));
    const auto end = group.samples.begin() + static_cast<std::ptrdiff_t>(size);
    audio.groups.push_back({number, {group.samples.begin(), end}});
    group.samples.erase(group.samples.begin(), end);
    for (std::optional<std::int64_t>* const place : {&group.block_start, &group.guess_end}) {
      if (*place) **place -= static_cast<std::int64_t>(size);
    }
    group.line = 0;
    group.last_run = 0;
  }
  return audio;
}

}  // namespace sdi
