#include "sdi/capture/formats.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sdi/capture/packet_file.h"
#include "sdi/capture/wave_file.h"
#include "sdi/pins/pin_text.h"
#include "sdi/text/lines.h"

namespace sdi {
namespace {

bool has_at(ConstBytes file, std::size_t place, std::initializer_list<std::string_view> signatures) {
  const std::string_view there = chars_of(file).substr(std::min(place, file.size()));
  return std::ranges::any_of(signatures, [&](std::string_view each) { return there.starts_with(each); });
}

bool is_zip_of(ConstBytes file, std::initializer_list<std::string_view> first_names) {
  constexpr std::size_t kFirstName = 30;
  return has_at(file, 0, {"PK\3\4"}) && has_at(file, kFirstName, first_names);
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
    {.name = "sigrok session",
     .sniff =
         [](ConstBytes file) {
           return is_zip_of(file, {"version", "metadata", "logic-1"});
         },
     .media_type = "application/vnd.sigrok.session",
     .open = open_sigrok_session,
     .element = "sdipinsparse"},
    {.name = "Saleae",
     .sniff =
         [](ConstBytes file) {
           return has_at(file, 0, {"<SALEAE>"}) || is_zip_of(file, {"meta.json", "digital-"});
         },
     .refusal = "It is in one of Saleae's own formats: export the raw data as CSV."},
    {.name = "DSView",
     .sniff =
         [](ConstBytes file) {
           return is_zip_of(file, {"header", "L-0"});
         },
     .refusal = "It is a DSView session: export it as CSV or VCD."},
    {.name = "Vivado ILA",
     .sniff =
         [](ConstBytes file) {
           return is_zip_of(file, {"hw_ila", "waveform.", "probes.ltx"});
         },
     .refusal = "It is Vivado's own ILA file: export it with write_hw_ila_data -csv_file."},
    {.name = "SignalTap",
     .sniff =
         [](ConstBytes file) {
           return has_line(file, [](std::string_view line) { return line.starts_with("<session"); });
         },
     .refusal = "It is SignalTap's own file: export it as CSV or VCD."},
    {.name = "simulator",
     .sniff =
         [](ConstBytes file) {
           using namespace std::string_view_literals;
           return has_at(file, 0, {"GHDLwave", "Xilinx WAVE DATABASE", "\0\0\0\0\0\0\0\1\x49"sv});
         },
     .refusal = "It is a simulator's own GHW, WDB or FST: dump the bus as VCD, or convert it with fst2vcd."},
    {.name = "oscilloscope",
     .sniff =
         [](ConstBytes file) {
           return has_at(file, 0,
                         {"AG10", "AG01", "AG03", "RG01", "RG03", "WAVEDESC", ":WFMP", "\xA5\xA5\x38"}) ||
                  has_at(file, 11, {"WAVEDESC"}) || has_at(file, 2, {":WFM#"});
         },
     .refusal =
         "It is an oscilloscope's own format (Keysight or Rigol .bin, LeCroy .trc, Tektronix .isf or .wfm): "
         "export the waveform as CSV."},
    {.name = "archive",
     .sniff =
         [](ConstBytes file) {
           return has_at(file, 0, {"\x1F\x8B\x08", "\3757zXZ", "\x28\xB5\x2F\xFD", "BZh", "PK\3\4"});
         },
     .refusal = "It is compressed: unpack it first."},
    {.name = "WAV",
     .sniff = [](ConstBytes file) { return has_at(file, 8, {"WAVE"}); },
     .open_wave = open_wav,
     .refusal = "It is a WAV file: sdiwaveparse gives its volts to j182dec, sdieye or sdireceiver."},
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
    {.name = "oscilloscope's CSV",
     .sniff = is_scope_csv,
     .media_type = "text/x-oscilloscope",
     .open_wave = open_scope_csv,
     .refusal =
         "It is an oscilloscope's CSV: sdiwaveparse gives its volts to j182dec, sdieye or sdireceiver."},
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
