#include "sdi/anc/edh.h"

namespace sdi {
namespace {

struct EdhField {
  int packet_line = 0;
  LineRange active_picture;
  LineRange full_field;
};

constexpr std::array<EdhField, 2> kEdhFields525{{{272, {21, 262}, {12, 271}}, {9, {284, 525}, {275, 8}}}};
constexpr std::array<EdhField, 2> kEdhFields625{{{318, {24, 310}, {8, 317}}, {5, {336, 622}, {321, 4}}}};

const std::array<EdhField, 2>& edh_fields(int total_lines) {
  return total_lines == 525 ? kEdhFields525 : kEdhFields625;
}

constexpr std::size_t kEdhDataWords = 16;
constexpr std::uint8_t kEdhCrcIsValid = 0x80;
constexpr std::uint8_t kEdhFlagBits = 0x7C;

std::optional<std::uint16_t> edh_crc_from(ConstWords words) {
  if ((words[2] & kEdhCrcIsValid) == 0) return std::nullopt;
  return (words[0] >> 2 & 0x3F) | (words[1] >> 2 & 0x3F) << 6 | (words[2] >> 2 & 0xF) << 12;
}

void put_edh_crc(std::optional<std::uint16_t> crc, Bytes bytes) {
  if (!crc) return;
  bytes[0] = static_cast<std::uint8_t>(*crc << 2);
  bytes[1] = static_cast<std::uint8_t>(*crc >> 6 << 2);
  bytes[2] = static_cast<std::uint8_t>(*crc >> 12 << 2 | kEdhCrcIsValid);
}

std::uint8_t relayed_edh_flags(std::uint8_t flags) {
  constexpr std::uint8_t kHere = kEdhErrorHere | kEdhFaultHere;
  return static_cast<std::uint8_t>((flags & ~kHere) | (flags & kHere) << 1);
}

}  // namespace

std::optional<EdhReport> EdhReport::from(const Packet& packet) {
  if (!is_edh_did(packet.did) || packet.data.size() != kEdhDataWords) return std::nullopt;
  const ConstWords data = packet.data;
  const auto flags = [&](std::size_t i) { return static_cast<std::uint8_t>(data[i] & kEdhFlagBits); };
  return EdhReport{edh_crc_from(data), edh_crc_from(data.subspan(3)), flags(6), flags(7), flags(8)};
}

Packet EdhReport::packet() const {
  std::array<std::uint8_t, kEdhDataWords> bytes{};
  put_edh_crc(active_picture_crc, bytes);
  put_edh_crc(full_field_crc, Bytes(bytes).subspan(3));
  bytes[6] = ancillary_flags;
  bytes[7] = active_picture_flags;
  bytes[8] = full_field_flags;
  return packet_of_bytes(0xF4, 0, bytes);
}

bool has_edh(const Format& format) { return format.mode.family == Family::bt656 && !format.mode.is_custom(); }

bool is_edh_line(const Format& format, int line) {
  const auto& [first, second] = edh_fields(format.mode.raster.total_lines);
  return (line == first.packet_line || line == second.packet_line) && has_edh(format);
}

std::optional<EdhReport> read_edh(const ConstLine& line, int link) {
  const std::optional<Packet> packet =
      read_packet({line.hanc(link).last(EdhReport::kWords), 1, Stream::luma}, 0);
  return packet ? EdhReport::from(*packet) : std::nullopt;
}

void write_edh(const EdhReport& report, const Line& line, int link) {
  write_packet(report.packet(), {line.hanc(link).last(EdhReport::kWords), 1, Stream::luma}, 0);
}

EdhFields::EdhFields(const Format& format) : total_lines_(format.mode.raster.total_lines) {
  const Sum sum{EdhCrc(has_eight_bits(format.packing) ? 0x3FC : kWordMask)};
  if (has_edh(format)) links_.assign(format.links, {sum, sum});
}

bool EdhFields::cover(const ConstLine& line) {
  if (links_.empty()) return false;
  if (line.number != next_line_) forget();
  next_line_ = line.number % total_lines_ + 1;

  const auto add = [&](Sum& sum, const LineRange& range, ConstWords words) {
    if (line.number == range.first) {
      sum.crc.restart();
      sum.is_whole = true;
    }
    if (sum.is_whole && range.contains(line.number)) sum.crc.feed(words);
  };
  bool has_packet = false;
  for (const EdhField& field : edh_fields(total_lines_)) {
    has_packet = has_packet || line.number == field.packet_line;
    const std::size_t skipped = line.number == field.full_field.first ? line.layout->timing_words : 0;
    for (int link = 0; link < line.links; ++link) {
      add(links_[link].full_field, field.full_field, line.words(link).subspan(skipped));
      add(links_[link].active_picture, field.active_picture, line.active(link));
    }
  }
  return has_packet;
}

EdhReport EdhFields::report(int link) const {
  const auto value = [](const Sum& sum) {
    return sum.is_whole ? std::optional(sum.crc.value()) : std::nullopt;
  };
  return {value(links_[link].active_picture), value(links_[link].full_field)};
}

void EdhFields::forget() {
  for (LinkSums& sums : links_) sums.active_picture.is_whole = sums.full_field.is_whole = false;
}

EdhChecker::EdhChecker(const Format& format)
    : format_(format), fields_(format), has_all_bits_(!has_eight_bits(format.packing)) {}

void EdhChecker::check(const ConstLine& line, Faults& faults) {
  if (has_seen_packet_) fields_.cover(line);
  const bool is_packet_line = is_edh_line(format_, line.number);
  for (int link = 0; link < line.links; ++link) {
    received_[link] = is_packet_line ? read_edh(line, link) : std::nullopt;
    if (const std::optional<EdhReport>& sent = received_[link]) compare(*sent, line.number, link, faults);
  }
}

void EdhChecker::compare(const EdhReport& sent, int line, int link, Faults& faults) {
  has_seen_packet_ = true;
  const EdhReport found = fields_.report(link);
  // The CRCs of a 10-bit source cannot be checked on eight bits. One that matches shows an 8-bit source.
  if (found.full_field_crc && found.full_field_crc == sent.full_field_crc) has_all_bits_ = true;
  const auto error_flag = [&](std::optional<std::uint16_t> ours, std::optional<std::uint16_t> theirs) {
    return has_all_bits_ && ours && theirs && ours != theirs ? kEdhErrorHere : 0;
  };
  const int in_picture = error_flag(found.active_picture_crc, sent.active_picture_crc);
  const int in_field = error_flag(found.full_field_crc, sent.full_field_crc);
  if ((in_picture | in_field) != 0) faults.push_back({FaultKind::edh, line, -1, link});

  EdhReport& relayed = relayed_[link] = sent;
  relayed.ancillary_flags = relayed_edh_flags(sent.ancillary_flags);
  relayed.active_picture_flags = relayed_edh_flags(sent.active_picture_flags) | in_picture;
  relayed.full_field_flags = relayed_edh_flags(sent.full_field_flags) | in_field;
}

void EdhWriter::write(const Line& line) {
  if (!fields_.cover(line.read_only())) return;
  for (int link = 0; link < line.links; ++link) write_edh(fields_.report(link), line, link);
}

void EdhWriter::renew(const Line& line, const EdhChecker& checker) {
  if (is_renewing_) fields_.cover(line.read_only());
  for (int link = 0; link < line.links; ++link) {
    if (!checker.received(link)) continue;
    is_renewing_ = true;
    const EdhReport found = fields_.report(link);
    EdhReport report = checker.relayed(link);
    report.active_picture_crc = found.active_picture_crc;
    report.full_field_crc = found.full_field_crc;
    write_edh(report, line, link);
  }
}

}  // namespace sdi
