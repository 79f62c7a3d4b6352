#include "sdi/audio/audio_reader.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "sdi/anc/payload_id.h"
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

AudioReader::AudioReader(const Format& format) : spaces_(format), places_(format) {
  if (carries_audio(format)) schedule_.emplace(format, 0);
}

void AudioReader::Group::note_status(AesBits bits) {
  // The second bit of a block is set for data.
  for (int pair = 0; pair < kGroupPairs && last_block_starts != 0; ++pair) {
    if ((last_block_starts >> pair & 1) != 0 && (bits.status >> (2 * pair) & 3) != 0)
      non_pcm_pairs |= 1U << pair;
  }
  last_block_starts = bits.block_starts;
}

AudioReader::Group* AudioReader::group_from(Source source) {
  for (int number = places_.group_at(source.first, source.second); number < kMaxGroups; ++number) {
    if (!sources_[number]) sources_[number] = source;
    if (sources_[number] == source) return &groups_[number];
  }
  has_more_groups_ = true;
  return nullptr;
}

void AudioReader::read_copy_flag(const ConstLine& line, int link) {
  if (const std::optional<PayloadId> id = find_payload_id(line.hanc(link), line.layout->lanes))
    is_copy_[link] = (id->bytes[3] & GroupPlaces::kCopyFlag) != 0;
  if (!is_copy_[link]) return;
  // The ID comes after the frame's first packets, so drop what this link has already given.
  has_more_groups_ = false;
  for (int number = 0; number < kMaxGroups; ++number) {
    if (sources_[number].value_or(Source{}).first != link) continue;
    sources_[number].reset();
    groups_[number] = {};
  }
}

void AudioReader::read(const ConstLine& line, Faults& faults) {
  if (!schedule_) return;
  for (int link = 0; link < line.links; ++link) {
    if (places_.may_be_copy(link) && is_payload_id_line(spaces_.raster(), line.number))
      read_copy_flag(line, link);
    if (is_copy_[link]) continue;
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
  for_each_hd_audio(Spaces::whole(line, place),
                    [&](HdAudioState state, const HdAudioPacket& packet, std::size_t at) {
                      const auto report = [&](FaultKind kind) {
                        place.offset = static_cast<int>(at);
                        faults.push_back({kind, line.number, word_of(place, *line.layout), link});
                      };
                      if (state == HdAudioState::damaged) return report(FaultKind::audio_damaged);
                      Group* const group = group_from({link, packet.group});
                      if (group == nullptr) return;
                      if (state == HdAudioState::corrected) report(FaultKind::audio_corrected);
                      if (!follow(*group, packet.block_number, line.number))
                        report(FaultKind::audio_continuity);
                      group->samples.push_back(packet.sample);
                      group->note_status(packet.bits);
                    });
}

void AudioReader::read_sd(const ConstLine& line, int link, Faults& faults) {
  PacketPlace place{line.number, Region::hanc, Stream::luma, link};
  for_each_packet(Spaces::whole(line, place), [&](const PacketView& packet) {
    if (packet.state() == PacketView::State::overrun) return;
    if (const int name = kSdExtendedDids.group_of(packet.did());
        name >= 0 && packet.state() == PacketView::State::whole) {
      if (Group* const group = group_from({link, name}); group != nullptr && group->line == line.number)
        read_sd_extension(packet, std::span(group->samples).last(group->last_run));
    }
    const int name = kSdDataDids.group_of(packet.did());
    Group* const group =
        name >= 0 && packet.did() == kSdDataDids.word(name) ? group_from({link, name}) : nullptr;
    if (group == nullptr) return;
    std::vector<FaultKind> kinds;
    read_sd_data(packet, line.number, *group, kinds);
    place.offset = static_cast<int>(packet.at());
    for (const FaultKind kind : kinds)
      faults.push_back({kind, line.number, word_of(place, *line.layout), link});
  });
}

void AudioReader::read_sd_data(const PacketView& packet, int line, Group& group,
                               std::vector<FaultKind>& faults) {
  if (packet.state() != PacketView::State::whole) {
    faults.push_back(FaultKind::audio_damaged);
    // A plausible header tells how many samples were lost. Parity alone would pass two wrong bits.
    const bool is_sound = group.block_number != 0 && packet.count() % 12 == 0 &&
                          packet.count() / 12 <= kSpreadSamples &&
                          packet.sdid() == parity_word(next_block_number(group.block_number));
    if (is_sound && follow(group, packet.sdid() & 0xFF, line))
      group.samples.resize(group.samples.size() + packet.count() / 12);
    group.guess_end = std::ssize(group.samples);
    group.last_run = group.last_block_starts = 0;
    return;
  }
  if (!follow(group, packet.sdid() & 0xFF, line)) faults.push_back(FaultKind::audio_continuity);
  const std::size_t before = group.samples.size();
  const SdAudioFindings findings = read_sd_audio(packet, group.samples);
  group.last_run = group.samples.size() - before;
  if (!findings.has_right_parity) {
    faults.push_back(FaultKind::audio_damaged);
    // A wrong channel number adds a sample. A wrong count, whose checksum fits by chance, adds many.
    group.last_run = std::min<std::size_t>(group.last_run, kSpreadSamples);
    group.samples.resize(before + group.last_run);
    group.guess_end = std::ssize(group.samples);
    group.last_block_starts = 0;
    return;
  }
  for (const AesBits bits : std::span(findings.bits).first(group.last_run)) group.note_status(bits);
  if (findings.block_start) confirm_guess(group, static_cast<std::int64_t>(*findings.block_start));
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
  group.last_block_starts = 0;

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
  ReceivedAudio audio{{}, rate_, std::exchange(has_more_groups_, false)};
  for (int number = 0; number < kMaxGroups; ++number) {
    Group& group = groups_[number];
    if (group.line == 0) continue;
    group.samples.resize(std::max(size, group.samples.size()));
    const auto end = group.samples.begin() + static_cast<std::ptrdiff_t>(size);
    audio.groups.push_back({number, {group.samples.begin(), end}, std::exchange(group.non_pcm_pairs, 0)});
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
