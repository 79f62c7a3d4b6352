// The files of the table of formats. The targets differ in their seeds.

#include <fmt/core.h>

#include "sdi/capture/wave_file.h"
#include "sdi/pins/vcd_writer.h"
#include "sdi/receiver/frame_collector.h"
#include "sdi/rtp/rtp_packet.h"
#include "tests/fuzz/targets.h"
#include "tests/support/capture_files.h"

namespace sdi::fuzz {
namespace {

using test::bytes_in;

void read_file(ConstBytes input) {
  if (const CaptureFormat& format = capture_format_of(input.subspan(input.empty() ? 0 : 1));
      format.open_wave != nullptr) {
    WaveFile file(format.open_wave());
    in_chunks(input, [&](ConstBytes chunk) { file.read(chunk, false); });
    file.read({}, true);
    file.notes();
    return;
  }
  FrameCollector frames;
  frames.on_frame = [](const ReceivedFrame& /*frame*/) {};
  Receiver receiver({}, frames);
  CaptureReader reader;
  // A dump's `*` stands for megabytes, which are no part of its parser.
  in_chunks(input, [&](ConstBytes chunk) {
    if (receiver.position() < 1 << 20) reader.push(chunk, receiver);
  });
  reader.finish(receiver);
  receiver.finish();
  reader.notes();
}

test::WordVector few_words() { return test::words_of(ConstBytes(tiny_frames(Family::bt656)).first(200)); }

Seeds vcd_seeds() {
  Seeds seeds;
  for (const bool separate_pins : {false, true}) {
    pins::VcdWriter writer(test::format_named("625i50"), separate_pins);
    std::string text;
    writer.write(few_words(), text);
    writer.finish(text);
    seeds.push_back(as_seed(bytes_in(text)));
  }
  return seeds;
}

Seeds csv_seeds() {
  std::string text = "; Samplerate: 100 MHz\nTime [s],CLK,D0,D1,D2,D3,D4,D5,D6,D7\n";
  int row = 0;
  for (const Word word : few_words()) {
    for (const char* const clock : {",0", ",1"}) {
      text += std::to_string(18 * row++) + "e-9" + clock;
      for (int bit = 2; bit < kWordBits; ++bit) text += (word >> bit & 1) != 0 ? ",1" : ",0";
      text += "\n";
    }
  }
  std::string bus = "Sample in Buffer,TRIGGER,top/data[9:0]\nRadix - UNSIGNED,UNSIGNED,UNSIGNED\n";
  for (const Word word : few_words()) bus += std::to_string(row++) + ",0," + std::to_string(word) + "\n";
  return {as_seed(bytes_in(text)), as_seed(bytes_in(bus))};
}

/// `row` takes the index and the value.
ByteVector table_of_words(std::string text, const char* row, std::string_view end = "") {
  int index = 0;
  for (const Word word : few_words()) text += fmt::format(fmt::runtime(row), index++, word);
  return as_seed(bytes_in(text.append(end)));
}

Seeds number_seeds() {
  return {table_of_words("// memory\n@0\n", "{1:03x}\n"),
          table_of_words("", "t={0} data={1:010b}\n"),
          table_of_words("memory_initialization_radix=10;\nmemory_initialization_vector=\n", "{1},\n"),
          table_of_words("WIDTH=10;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n", "{0:x} : {1:X};\n",
                         "[64..70] : 0;\nEND;\n"),
          table_of_words("uint16_t a[] = {", "0x{1:x}, ", "};\n"),
          as_seed(bytes_in(
              "00000000  ff 00 00 9d 80 10 80 10  80 10 80 10 80 10 80 10  |................|\n"
              "00000010  80 10 80 10 80 10 80 10  80 10 80 10 80 10 80 10  |................|\n*\n"
              "00000040  ff 00 00 80 80 10 80 10  80 10 80 10 80 10 80 10  |................|\n00000050\n"))};
}

Seeds layout_seeds() {
  ByteVector wide;
  for (const Word word : few_words())
    wide.insert(wide.end(), {0, 0, static_cast<std::uint8_t>(word >> 8), static_cast<std::uint8_t>(word)});
  return {as_seed(wide), as_seed(tiny_frames(Family::bt656, Packing::u8))};
}

Seeds packet_file_seeds() {
  std::vector<test::CapturedPacket> packets;
  for (std::uint16_t i = 0; i < 6; ++i) {
    ByteVector datagram =
        test::joined({ByteVector(kRtpHeaderBytes), ByteVector{0, 0, 0, 5, 0, 0, 0, 0}, test::noise(5, i)});
    write_rtp_header({i, 3600U * i, 0, 96, true}, datagram.data());
    packets.push_back(test::udp_packet(datagram, 5000, 1, i % 2 == 0, i % 3));
  }
  return {as_seed(test::pcap_of(packets)), as_seed(test::pcapng_of(packets, true))};
}

Seeds sigrok_seeds() {
  std::string samples;
  for (const Word word : few_words())
    samples += {static_cast<char>(word >> 2), 0, static_cast<char>(word >> 2), 1};
  std::string metadata = "[device 1]\ncapturefile=logic-1\nsamplerate=54 MHz\nunitsize=2\nprobe9=CLK\n";
  for (int pin = 0; pin < 8; ++pin) metadata += fmt::format("probe{}=D{}\n", pin + 1, pin);
  return {as_seed(test::zip_of({{"version", "2"}, {"metadata", metadata}, {"logic-1-1", samples}}))};
}

Seeds scope_seeds() {
  using namespace std::string_view_literals;
  const ByteVector wav =
      bytes_in("RIFF\xFF\xFF\xFF\xFFWAVEfmt \x10\0\0\0\1\0\1\0\0\0\0\1\0\0\0\2\2\0\x10\0data\x40\0\0\0"sv);
  return {table_of_words("Sample Interval,4e-08\nTIME,CH1\n", "{0}.0e-8,0.{1}\n"),
          table_of_words("X,CH1,Start,Increment,\nSequence,Volt,-1e-04,4.0e-08\n", "{0},{1}.0e-03,\n"),
          as_seed(test::joined({wav, test::noise(64, 1)}))};
}

}  // namespace

std::vector<Target> file_targets() {
  return {{"vcd", read_file, vcd_seeds},          {"csv", read_file, csv_seeds},
          {"numbers", read_file, number_seeds},   {"layouts", read_file, layout_seeds},
          {"pcap", read_file, packet_file_seeds}, {"sigrok", read_file, sigrok_seeds},
          {"scope", read_file, scope_seeds}};
}

}  // namespace sdi::fuzz
