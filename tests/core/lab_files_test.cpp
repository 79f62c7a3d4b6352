// The same words as lab tools write them. Each writer here follows the tool's own layout.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <functional>
#include <random>

#include "sdi/text/strings.h"
#include "tests/support/analysis.h"
#include "tests/support/capture_files.h"

namespace sdi::test::lab_files {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

/// Six lines around the top of the picture.
struct Lines {
  Lines(const char* mode, Packing packing) : shift(packing == Packing::u8 ? 2 : 0) {
    const Format format = format_named(mode, packing);
    const ByteVector frame = test_frames(format, 1, {.pattern = TestPattern::ramp});
    const std::size_t line = format.slice_bytes(1);
    const ConstBytes part =
        ConstBytes(frame).subspan((format.raster().active[0].first - 3) * line - 96, 6 * line + 192);
    bytes.assign(part.begin(), part.end());
    for (const Word word : words_of(bytes, packing)) values.push_back(word >> shift);
    frames = open_file(bytes).frames;
  }

  /// `row` takes the index and the value.
  std::string text(std::string head, const char* row, const char* tail = "") const {
    for (std::size_t i = 0; i < values.size(); ++i) head += fmt::format(fmt::runtime(row), i, values[i]);
    return head + tail;
  }

  OpenedFile expect_read(ConstBytes file, const pins::PinOptions& options = {}) const {
    OpenedFile opened = open_file(file, options, 9973);
    EXPECT_TRUE(!frames.empty() && opened.frames == frames)
        << printable(std::string(file.begin(), file.begin() + 150));
    EXPECT_THAT(opened.findings.warnings, IsEmpty());
    return opened;
  }
  OpenedFile expect_read(const std::string& text, const pins::PinOptions& options = {}) const {
    return expect_read(bytes_in(text), options);
  }

  int shift;
  ByteVector bytes;
  std::vector<unsigned> values;
  ByteVector frames;
};

const Lines& sd8() {
  static const Lines lines("625i50", Packing::u8);
  return lines;
}
const Lines& sd10() {
  static const Lines lines("525i5994", Packing::u16le);
  return lines;
}
const Lines& hd10() {
  static const Lines lines("720p60", Packing::u16le);
  return lines;
}

TEST(NumberText, AnyRadixWithAnyTimeOrLabel) {
  for (const Lines* const lines : {&sd8(), &sd10()}) {
    for (const char* const row :
         {"{1:010b}\n", "{1:4}\r\n", "{1:04o}\n", "{0:20} {1:02x}\n", "t={0} data={1}\n", "[{0}] d: {1:X}\n",
          "{0} ns;0x{1:04X}\n", "{0}.5e-09,0x{1:04X}\n", "mem[{0}] = 10'd{1};\n", "x\"{1:03X}\",\n"}) {
      lines->expect_read(lines->text("Bench 3\n\n", row));
    }
  }
}

TEST(NumberText, MemoryImagesAndArrays) {
  const Lines& lines = sd10();
  lines.expect_read(lines.text("WIDTH=10;\nDEPTH=99;\nADDRESS_RADIX=UNS;\nDATA_RADIX=UNS;\nCONTENT BEGIN\n",
                               "\t{0} : {1};\n", "END;\n"));
  lines.expect_read(
      lines.text("; 720 x 486\nmemory_initialization_radix=16;\nmemory_initialization_vector=", "{1:x},\n"));
  lines.expect_read(
      lines.text("const uint16_t frame[1024] = {", "0x{1:03X}u, ", "};\nunsigned frame_len = 1024;\n"));
  std::string ranges = "DATA_RADIX=HEX;\nCONTENT BEGIN\n";
  for (std::size_t i = 0, end = 0; i < lines.values.size(); i = end) {
    while (end < lines.values.size() && lines.values[end] == lines.values[i]) ++end;
    ranges += fmt::format("{} : {:X};\n",
                          end > i + 1 ? fmt::format("[{:X}..{:X}]", i, end - 1) : fmt::format("{:X}", i),
                          lines.values[i]);
  }
  lines.expect_read(ranges);
  EXPECT_THAT([&] { open_file(bytes_in(ranges + "0 : 1;\n")); },
              ThrowsMessage<Error>(HasSubstr("goes back")));
}

/// Rows of sixteen bytes, in groups of `size`.
std::string dump_of(ConstBytes bytes, const char* address, const char* group, std::size_t size,
                    const char* characters, bool has_stars) {
  std::string text;
  for (std::size_t at = 0; at + 16 <= bytes.size(); at += 16) {
    const ConstBytes row = bytes.subspan(at, 16);
    if (has_stars && at > 0 && std::ranges::equal(row, bytes.subspan(at - 16, 16))) {
      text += text.ends_with("*\n") ? "" : "*\n";
      continue;
    }
    text += fmt::format(fmt::runtime(address), at);
    std::string shown;
    for (std::size_t i = 0; i < row.size(); i += size) {
      std::uint64_t value = 0;
      for (std::size_t k = 0; k < size; ++k) value |= std::uint64_t{row[i + k]} << (8 * k);
      text += fmt::format(fmt::runtime(group), value, row[i], row[i + size - 1]);
    }
    for (const char c : row) shown += c >= ' ' && c <= '~' ? c : '.';
    text += fmt::format(fmt::runtime(characters), shown);
  }
  return text + (has_stars ? fmt::format(fmt::runtime(address), bytes.size()) + "\n" : "");
}

TEST(NumberText, DumpsWithTheirStarsAndCharacters) {
  for (const Lines* const lines : {&sd8(), &sd10()}) {
    ByteVector bytes = lines->bytes;
    bytes.resize((bytes.size() + 15) / 16 * 16, 0x02);
    lines->expect_read(dump_of(bytes, "{:08x}:", " {1:02x}{2:02x}", 2, "  {}\n", false));  // xxd
    lines->expect_read(dump_of(bytes, "", "{:02x}", 1, "\n", false));                      // xxd -p
    lines->expect_read(dump_of(bytes, "{:08x} ", " {:02x}", 1, "  |{}|\n", true));         // hexdump -C
    lines->expect_read(dump_of(bytes, "{:07o}", " {:06o}", 2, "\n", true));                // od
    lines->expect_read(dump_of(bytes, "{:07}", " {:3}", 1, "\n", true));                   // od -Ad -tu1
    lines->expect_read(dump_of(bytes, "8{:07x}:", " {:08x}", 4, "    {}\n", false));       // U-Boot's md.l
    lines->expect_read(dump_of(bytes, ":10{:04X}00", "{:02X}", 1, "00\n", false) + ":00000001FF\n");
  }
  const std::string endless =
      dump_of(sd8().bytes, "{:08x} ", " {:02x}", 1, "\n", true) + "00100000 01\n*\nffffffff0 02\n";
  EXPECT_THAT([&] { open_file(bytes_in(endless)); }, ThrowsMessage<Error>(HasSubstr("repeated lines")));
}

TEST(NumberText, EightBitsAreWrittenForAByteRegister) {
  EXPECT_EQ(bytes_of(WordVector{0x3FF, 0x040, 0x2D8}, Packing::hex8), bytes_in("FF\n10\nB6\n"));
  sd8().expect_read(bytes_of(words_of(sd8().bytes, Packing::u8), Packing::hex8));
}

/// `lanes` values in each container, the first at bit `first` and each next `step` higher.
ByteVector in_containers(const std::vector<unsigned>& values, int bytes, int lanes, int first, int step) {
  ByteVector file;
  for (std::size_t i = 0; i + lanes <= values.size(); i += lanes) {
    std::uint64_t container = 0;
    for (int lane = 0; lane < lanes; ++lane)
      container |= std::uint64_t{values[i + lane]} << (first + lane * step);
    for (int byte = 0; byte < bytes; ++byte)
      file.push_back(static_cast<std::uint8_t>(container >> (8 * byte)));
  }
  return file;
}

/// The scrambled bits in groups of `size`, the first bit of each lowest or highest.
std::vector<unsigned> wire_groups(const Lines& lines, int size, bool is_reversed) {
  const ByteVector wire = scrambled(lines.bytes);
  std::vector<unsigned> groups(8 * wire.size() / size);
  for (std::size_t bit = 0; bit < groups.size() * size; ++bit)
    groups[bit / size] |= (wire[bit / 8] >> bit % 8 & 1U)
                          << (is_reversed ? size - 1 - bit % size : bit % size);
  return groups;
}

TEST(WordLayouts, ContainersSwappedBytesAndEitherBitOrder) {
  EXPECT_EQ(sd10().expect_read(in_containers(sd10().values, 4, 1, 0, 0)).findings.place,
            "with 10 bits in each 32");
  sd8().expect_read(in_containers(sd8().values, 4, 1, 0, 0));
  hd10().expect_read(in_containers(hd10().values, 4, 2, 10, -10));
  sd10().expect_read(in_containers(sd10().values, 4, 2, 10, -10));
  sd10().expect_read(in_containers(sd10().values, 4, 2, 16, -16));
  EXPECT_EQ(sd8().expect_read(in_containers(sd8().values, 2, 2, 8, -8)).findings.place,
            "with the bytes swapped in each 16 bits");
  sd8().expect_read(in_containers(sd8().values, 4, 4, 24, -8));
  sd10().expect_read(in_containers(wire_groups(sd10(), 8, true), 1, 1, 0, 0));
  for (const bool is_reversed : {false, true})
    hd10().expect_read(in_containers(wire_groups(hd10(), 20, is_reversed), 4, 1, 0, 0));
}

TEST(WordLayouts, PaddedLines) {
  ByteVector file;
  for (std::size_t first = 48; first + 3300 <= hd10().values.size(); first += 3300) {
    const ByteVector line = bytes_of(ConstWords(words_of(hd10().bytes)).subspan(first, 3300), Packing::v210);
    file = joined({file, line, ByteVector(128 - line.size() % 128)});
  }
  const OpenedFile opened = open_file(file);
  EXPECT_FALSE(opened.frames.empty());
  EXPECT_TRUE(opened.frames == open_file(ConstBytes(hd10().bytes).subspan(96, 6UL * 6600)).frames);
  EXPECT_THAT(opened.findings.place, HasSubstr("pad each line"));
}

TEST(WordLayouts, AreNotInventedToExplainALateLaneOrNoise) {
  for (const int lane : {0, 1}) {
    WordVector late = words_of(hd10().bytes);
    for (std::size_t i = late.size() - 2 + lane; i > 1; i -= 2) late[i] = late[i - 2];
    for (const Packing packing : {Packing::u16le, Packing::u8})
      EXPECT_EQ(open_file(bytes_of(late, packing)).findings.place, "");
  }
  EXPECT_EQ(open_file(noise(300'000, 1)).findings.place, "");
}

constexpr const char* kIla = "Sample in Buffer,Sample in Window,TRIGGER,";

TEST(PinChoice, TheBusIsTheOneWithTimingReferences) {
  const Lines& lines = sd8();
  const auto table = [&](const char* names, const std::function<std::string(std::size_t, unsigned)>& row) {
    std::string text = fmt::format("{}{}\n", kIla, names);
    for (std::size_t i = 0; i < lines.values.size(); ++i)
      text += fmt::format("{0},{0},0,{1}\n", i, row(i, lines.values[i]));
    return text;
  };
  const std::string decoys = table("clk_locked,u/data[7:0],u/q[7:0]", [](auto i, auto value) {
    return fmt::format("1,{:02x},{:02x}", i % 256, value);
  });
  EXPECT_EQ(lines.expect_read(decoys).findings.pins->data, "u/q");
  lines.expect_read(decoys, {.clock = "none", .data = "u/q[7:0]"});
  EXPECT_THAT(open_file(bytes_in(decoys), {.data = "u/data[7:0]"}).frames, IsEmpty());
  lines.expect_read(table("lo[3:0],hi[3:0]",
                          [](auto, auto value) { return fmt::format("{:x},{:x}", value % 16, value / 16); }));
  const std::string wide = table("tdata[31:0]", [](auto i, auto value) {
    return fmt::format("{:08x}", value << 12 | i % 4096 * 5 % 4096);
  });
  EXPECT_EQ(lines.expect_read(wide).findings.pins->data, "tdata[19:12]");
  const std::string two =
      table("a[7:0],b[7:0]", [](auto, auto value) { return fmt::format("{0:02x},{0:02x}", value); });
  EXPECT_THAT(lines.expect_read(two).findings.notes, Contains(HasSubstr("b holds timing references too")));
}

TEST(PinChoice, TwoLanesOfAnyNameOrATransceiversBits) {
  std::string lanes = fmt::format("{}ds1[9:0],ds2[9:0]\n", kIla);
  for (std::size_t i = 0; i < hd10().values.size(); i += 2)
    lanes += fmt::format("{0},{0},0,{1:03x},{2:03x}\n", i, hd10().values[i + 1], hd10().values[i]);
  EXPECT_EQ(hd10().expect_read(lanes).findings.pins->data, "ds2, ds1");
  std::string raw = "rxdata[19:0],n\n";
  for (const unsigned bits : wire_groups(hd10(), 20, false)) raw += fmt::format("{:05x},0\n", bits);
  hd10().expect_read(raw);
}

TEST(PinChoice, AValidSignalIsTakenWhereTheWordsNeedIt) {
  std::mt19937 random(1);
  for (const bool is_regular : {true, false}) {
    std::string text = fmt::format("{}d[9:0],de,ce\n", kIla);
    for (const unsigned value : sd10().values) {
      text += fmt::format("0,0,0,{:03x},{},1\n", value, value / 512);
      for (auto idle = is_regular ? 4 : random() % 2; idle > 0; --idle)
        text += fmt::format("0,0,0,{:03x},{},0\n", value, value / 512);
    }
    EXPECT_EQ(sd10().expect_read(text).findings.pins->valid, "ce");
    sd10().expect_read(text, {.valid = "ce"});
  }
}

TEST(PinChoice, ABusMayHaveASpaceInItsName) {
  std::string text = fmt::format("{}other[9:0],Bus A[9:0]\n", kIla);
  for (const unsigned value : sd10().values) text += fmt::format("0,0,0,155,{:03x}\n", value);
  sd10().expect_read(text);
}

TEST(PinChoice, SyncsBesideNumberedChannels) {
  for (const int first : {0, 2}) {
    std::string text = "Time [s],0,1,2,3,4,5,6,7,8,9,10\n";
    for (std::size_t half = 0; half < 2 * sd8().values.size(); ++half) {
      const std::size_t syncs = half / 700 % 4;
      const std::size_t pins = first == 0 ? syncs << 9 | half % 2 << 8 : half % 2 << 10 | syncs;
      text += fmt::format("{:.12f}", static_cast<double>(half) / 54e6);
      for (int pin = 0; pin < 11; ++pin)
        text += fmt::format(",{}", (pins | sd8().values[half / 2] << first) >> pin & 1);
      text += '\n';
    }
    sd8().expect_read(text);
  }
}

TEST(PinChoice, AVcdWithNoClockOrWithAWideVector) {
  for (const int width : {8, 128}) {
    std::string text = fmt::format(
        "$version Vivado v2023.1 $end\n$timescale 1ps $end\n$var reg {} \" \\u_rx/din [{}:0] "
        "$end\n$enddefinitions $end\n",
        width, width - 1);
    for (std::size_t i = 0; i < sd8().values.size(); ++i) {
      if (i == 0 || sd8().values[i] != sd8().values[i - 1])
        text += fmt::format("#{}\nb{:b}{} \"\n", i, sd8().values[i], std::string(width == 8 ? 0 : 72, '0'));
    }
    EXPECT_EQ(sd8().expect_read(text).findings.pins->timing.period, 0);
    sd8().expect_read(text, {.data = width == 8 ? "\\u_rx/din [7:0]" : "din[79:72]"});
  }
}

TEST(LabFiles, WhatIsNotReadIsRefusedByName) {
  const std::string zip = "PK\3\4" + std::string(26, '\0');
  for (const auto& [opening, advice] : {std::pair<std::string, const char*>{"<SALEAE>", "Saleae"},
                                        {zip + "meta.json", "Saleae"},
                                        {zip + "header", "DSView"},
                                        {"<session jtag_chain=\"x\">\n", "SignalTap"},
                                        {"AG10", "as CSV"},
                                        {"#9000001000WAVEDESC", "as CSV"},
                                        {":WFMPRE:BYT_NR 2;", "as CSV"}}) {
    EXPECT_THAT(open_file(bytes_in(opening)).findings.advice, HasSubstr(advice));
  }
  EXPECT_THAT([&] { open_file(bytes_in(zip + "version")); },
              ThrowsMessage<Error>(HasSubstr("cut short or damaged")));
}

TEST(LabFiles, ControlCodesInTheirTextAreNotPrinted) {
  EXPECT_EQ(printable("\xC2\xB5s \x1B[2J \xC2\x9B \xE2\x80\xAE \xFF"), "\xC2\xB5s ?[2J ?? ??? ?");
  EXPECT_EQ(shell_quoted("a\xE9.bin"), "$'a\\351.bin'");
}

}  // namespace
}  // namespace sdi::test::lab_files
