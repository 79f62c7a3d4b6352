#include "sdi/analysis/line_dump.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sdi/raster/timing.h"

namespace sdi {
namespace {

std::string timing_remark(ConstWords words, bool is_eav) {
  const TimingReading reading = read_timing(words);
  if (reading.state == TimingReading::State::lost) return is_eav ? "EAV: unreadable" : "SAV: unreadable";
  return fmt::format("{}: {}{}", is_eav ? "EAV" : "SAV", text_of(reading.code),
                     reading.state == TimingReading::State::corrected ? ", once corrected" : "");
}

class LinkDump {
 public:
  LinkDump(const LineLayout& layout, ConstWords words, bool is_eight_bit)
      : layout_(layout), words_(words), rows_(words, 0, layout.lanes, is_eight_bit) {}

  std::string text(const std::vector<FoundPacket>& packets, bool is_picture) {
    add_timing(true);
    if (layout_.numbered && words_.size() >= layout_.hanc) {
      const ConstWords number = words_.subspan(LineLayout::kLineNumber);
      const int line = decode_line_number(number[1], number[3]);
      rows_.add(LineLayout::kCrc, line > 0 ? fmt::format("line number {}", line) : "line number: unreadable");
      rows_.add(layout_.hanc, "CRC of the previous line's active words and of the above");
    }
    const std::size_t sav = find_sav();
    add_space(packets, sav, "blanking");
    add_timing(false);
    add_space(packets, words_.size(), is_picture ? "picture" : "vertical blanking");
    return rows_.text();
  }

 private:
  /// Blanking that is too long or too short moves the SAV.
  std::size_t find_sav() const {
    for (std::size_t at = rows_.at(); at + layout_.timing_words <= words_.size(); ++at) {
      if (read_timing(words_.subspan(at, layout_.timing_words)).is_exact_sav()) return at;
    }
    return layout_.sav;
  }

  void add_timing(bool is_eav) {
    if (rows_.at() + layout_.timing_words > words_.size()) return;
    rows_.add(rows_.at() + layout_.timing_words,
              timing_remark(words_.subspan(rows_.at(), layout_.timing_words), is_eav));
  }

  void add_space(const std::vector<FoundPacket>& packets, std::size_t end, const std::string& rest) {
    std::string names;
    std::size_t packets_end = rows_.at();
    for (const FoundPacket& packet : packets) {
      const auto word = static_cast<std::size_t>(packet.word);
      if (word < rows_.at() || word >= end) continue;
      // Packets in C and in Y that lie side by side are shown together.
      const std::size_t first = word - word % layout_.lanes;
      if (first >= packets_end) {
        rows_.add(packets_end, std::exchange(names, {}));
        rows_.add(first, rest);
      }
      names += fmt::format("{}packet{} from word {}: {}", names.empty() ? "" : "\n        ",
                           layout_.lanes == 1 ? "" : (word == first ? " in C" : " in Y"), word,
                           packet.kind.name());
      if (packet.timecode) names += " " + text_of(*packet.timecode);
      packets_end = std::max(packets_end, first + packet.end - word + layout_.lanes - 1);
    }
    rows_.add(packets_end, names);
    rows_.add(end, rest);
  }

  const LineLayout& layout_;
  ConstWords words_;
  WordRows rows_;
};

}  // namespace

void WordRows::add(std::size_t end, const std::string& remark) {
  end = std::min(end, words_.size());
  if (at_ < end) text_ += fmt::format("        {}\n", remark);
  while (at_ < end) {
    const ConstWords shown = words_.subspan(at_, std::min(row_, end - at_));
    text_ += fmt::format("{:6}  ", at_);
    for (const Word word : shown) text_ += hex_of(word, is_eight_bit_) + " ";
    text_.back() = '\n';
    std::size_t same = at_ + shown.size();
    while (same < end && words_[same] == words_[same - row_]) ++same;
    if (same < end) same -= (same - at_) % row_;
    if (same > at_ + shown.size()) text_ += fmt::format("        ... the same to word {}\n", same - 1);
    at_ = same;
  }
}

std::string dump_line(const AnalysedFrame& frame, int number, ConstWords multiplex) {
  const Format& format = frame.format;
  const LineLayout layout(format);
  const bool is_eight_bit = frame.received != nullptr && frame.received->signal.format.packing == Packing::u8;
  std::string text;
  const std::span<const int> order = link_order(format.links);
  for (int link = 0; link < format.links; ++link) {
    std::vector<Word> words;
    for (std::size_t i = std::ranges::find(order, link) - order.begin(); i < multiplex.size();
         i += format.links)
      words.push_back(multiplex[i]);
    std::vector<FoundPacket> packets;
    std::ranges::copy_if(frame.analysis.packets, std::back_inserter(packets), [&](const FoundPacket& packet) {
      return packet.line == number && packet.link == link;
    });
    std::ranges::sort(packets, {}, &FoundPacket::word);

    text += fmt::format(
        "{}, frame {}, line {}{}: {} words\n", title_of(format.mode), frame.number, number,
        format.links == 1 ? "" : fmt::format(", link {}", letter_of_link(link_in_signal(format, link))),
        words.size());
    text += LinkDump(layout, words, is_eight_bit).text(packets, format.raster().is_active(number));
  }
  for (const Fault& fault : frame.analysis.faults) {
    if (fault.line == number) text += describe(fault) + "\n";
  }
  return text;
}

}  // namespace sdi
