#include "gst/st2110/audio_caps.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/net/lists.h"
#include "gst/st2110/parameters.h"

namespace sdi::gst {
namespace {

struct ChannelGroup {
  std::string_view symbol;
  int channels;
  guint64 mask;
};

/// GStreamer has the surround pair of 5.1 at the rear or at the sides.
constexpr auto kChannelGroups = std::to_array<ChannelGroup>({{"M", 1, 0x4},
                                                             {"ST", 2, 0x3},
                                                             {"LtRt", 2, 0x3},
                                                             {"DM", 2, 0},
                                                             {"SGRP", 4, 0},
                                                             {"51", 6, 0x3F},
                                                             {"51", 6, 0xC0F},
                                                             {"71", 8, 0xC3F},
                                                             {"222", 24, 0}});
constexpr std::string_view kConvention = "SMPTE2110.(";

ChannelGroup group_named(const std::string& symbol) {
  const auto* const known = std::ranges::find(kChannelGroups, symbol, &ChannelGroup::symbol);
  if (known != kChannelGroups.end()) return *known;
  // U01 to U64 are groups of undefined channels. Any other symbol gets no channels.
  return {"", symbol[0] == 'U' ? integer_in(symbol.substr(1), 1, kMostChannels).value_or(0) : 0, 0};
}

}  // namespace

ChannelOrder ChannelOrder::of(const GstAudioInfo& info) {
  guint64 mask = 0;
  gst_audio_channel_positions_to_mask(info.position, info.channels, FALSE, &mask);
  const auto* const group = std::ranges::find_if(kChannelGroups, [&](const ChannelGroup& row) {
    return row.channels == info.channels && (row.channels == 1 || (mask != 0 && row.mask == mask));
  });
  const std::string symbol =
      group != kChannelGroups.end() ? std::string(group->symbol) : fmt::format("U{:02}", info.channels);
  return {fmt::format("{}{})", kConvention, symbol), mask, symbol == "71"};
}

ChannelOrder ChannelOrder::parse(const std::string& text, int channels) {
  const std::vector<std::string> symbols = text.starts_with(kConvention)
                                               ? split_at(text.substr(kConvention.size()), ", )")
                                               : std::vector<std::string>{};
  int covered = 0;
  bool is_known = !symbols.empty();
  for (const std::string& symbol : symbols) {
    is_known &= group_named(symbol).channels > 0;
    covered += group_named(symbol).channels;
  }
  if (!is_known || covered > channels) {
    throw NegotiationError(
        fmt::format("channel-order={} is not supported. It must be such as SMPTE2110.(51,ST), with no more "
                    "than the {} channels of the stream.",
                    take_string(g_strescape(text.c_str(), nullptr)), channels));
  }
  const ChannelGroup first = group_named(symbols[0]);
  const bool is_all = first.channels == channels;
  return {text, is_all ? first.mask : 0, is_all && first.symbol == "71"};
}

void SampleConverter::convert(const std::uint8_t* from, std::uint8_t* to, std::size_t count) {
  if (count == 0) return;
  samples_.resize(count);
  from_->unpack_func(from_, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE, samples_.data(), from,
                     static_cast<gint>(count));
  for (std::size_t i = 0; swaps_ && i + 8 <= count; i += 8)
    std::swap_ranges(&samples_[i + 4], &samples_[i + 6], &samples_[i + 6]);
  to_->pack_func(to_, GST_AUDIO_PACK_FLAG_NONE, samples_.data(), to, static_cast<gint>(count));
}

Caps st2110_sound_caps() {
  return parse_caps(
      fmt::format("audio/x-raw, format={{ {}, {} }}, layout=interleaved, rate={{ 48000, 96000, 44100 }}, "
                  "channels=[1, {}]",
                  kFormatsFor24Bits, kFormatsFor16Bits, kMostChannels));
}

}  // namespace sdi::gst
