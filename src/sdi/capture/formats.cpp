#include "sdi/capture/formats.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sdi/capture/packet_file.h"
#include "sdi/pins/pin_text.h"
#include "sdi/text/lines.h"

namespace sdi {
namespace {

bool has_at(ConstBytes file, std::size_t place, std::initializer_list<std::string_view> signatures) {
  const std::string_view there = chars_of(file).substr(std::min(place, file.size()));
  return std::ranges::any_of(signatures, [&](std::string_view each) { return there.starts_with(each); });
}

constexpr auto kCaptureFormats = std::to_array<CaptureFormat>({
    {.name = "pcap",
     .sniff = is_pcap,
     .media_type = "application/vnd.tcpdump.pcap",
     .open = open_packets,
     .is_transport = true},
    {.name = "pcapng",
     .sniff = is_pcapng,
     .media_type = "application/x-pcapng",
     .open = open_packets,
     .is_transport = true},
    {.name = "archive",
     .sniff =
         [](ConstBytes file) {
           return has_at(file, 0, {"\x1F\x8B\x08", "\3757zXZ", "\x28\xB5\x2F\xFD", "BZh", "PK\3\4"});
         },
     .refusal = "It is compressed: unpack it first."},
    {.name = "WAV",
     .sniff = [](ConstBytes file) { return has_at(file, 8, {"WAVE"}); },
     .refusal = "It is a WAV file: wavparse ! j182dec reads analogue component waveforms."},
    {.name = "media",
     .sniff =
         [](ConstBytes file) {
           return has_at(file, 4, {"ftyp"}) || has_at(file, 8, {"AVI "}) ||
                  has_at(file, 0, {"\x1A\x45\xDF\xA3", "\x89PNG"});
         },
     .refusal = "It is an ordinary media file: bt656enc and bt1120sdi make words from its pictures."},
    {.name = "VCD",
     .sniff = [](ConstBytes file) { return has_line(file, pins::starts_vcd); },
     .media_type = "text/x-vcd",
     .open = open_pin_text,
     .element = "sdipinsparse"},
    {.name = "CSV",
     .sniff = [](ConstBytes file) { return has_line(file, pins::starts_csv); },
     .media_type = "text/csv",
     .open = open_pin_text,
     .element = "sdipinsparse"},
    {.name = "text",
     .sniff = [](ConstBytes file) { return is_text(file, true) == true; },
     .open = open_number_text},
    {.name = "binary", .sniff = [](ConstBytes /*file*/) { return true; }, .open = open_binary_words},
});

}  // namespace

std::span<const CaptureFormat> capture_formats() { return kCaptureFormats; }

const CaptureFormat& capture_format_of(ConstBytes opening) {
  return *std::ranges::find_if(kCaptureFormats, [&](const CaptureFormat& row) { return row.sniff(opening); });
}

const CaptureFormat& capture_format_named(std::string_view name) {
  return *std::ranges::find(kCaptureFormats, name, &CaptureFormat::name);
}

std::optional<std::string> advice_on_foreign_input(ConstBytes opening) {
  const CaptureFormat& format = capture_format_of(opening);
  if (format.open == nullptr) return std::string(format.refusal);
  if (format.media_type.empty()) return std::nullopt;
  return fmt::format("It is a {} file, which {} reads.", format.name, format.element);
}

}  // namespace sdi
