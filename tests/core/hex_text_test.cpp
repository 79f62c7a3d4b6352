// Words written as hexadecimal text.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/camera.h"

namespace sdi::test {
namespace {

TEST(HexText, EveryWayOfWritingItGivesTheSameWords) {
  const WordVector words = Camera{16, 8, 8, 2, 1}.frames(2);
  const auto text_of = [&](const std::string& head, const char* each, std::size_t per_line,
                           const char* line_end) {
    std::string text = head;
    for (std::size_t i = 0; i < words.size(); ++i)
      text += fmt::format(fmt::runtime(each), words[i]) + ((i + 1) % per_line == 0 ? line_end : "");
    return ByteVector(text.begin(), text.end());
  };
  ByteVector utf16{0xFF, 0xFE};
  for (const std::uint8_t byte : text_of("", "{:03x}", 1, "\r\n")) utf16.insert(utf16.end(), {byte, 0});
  for (const ByteVector& text : {text_of("", "{:03X}", 1, "\n"), text_of("\xEF\xBB\xBF", "{:03x}", 1, "\r\n"),
                                 text_of("// 3FF µ\n@0000\n", "{:x} ", 8, "// 000\n"),
                                 text_of("/* 3FF\n 000 **/", "0x{:04X}, ", 5, "\n"),
                                 text_of("a bad title\n# x\n", "10'h{:03x};", 1, "\r"),
                                 text_of("xxx\nxxx\n", "{:08x}\t", 100000, ""), utf16}) {
    const Reception reception = receive(text, {}, [] { return 7; });
    ASSERT_EQ(reception.frames.size(), 2U) << std::string(text.begin(), text.begin() + 30);
    EXPECT_EQ(reception.frames[0].signal.format.packing, Packing::hex);
    EXPECT_TRUE(joined({reception.frames[0].bytes, reception.frames[1].bytes}) == bytes_of(words));
  }
}

TEST(HexText, BusesOfEightSixteenAndTwentyBitsAreRead) {
  Format format = Format::of(custom_mode(Family::bt1120, {32, 64, 12, {}, {{{3, 11}, {}}}}, {30}));
  format.interface = Interface::parallel;
  const WordVector two_lanes = words_of(ramp_frames(format, 2));
  const WordVector one_lane = Camera{16, 8, 8, 2, 1}.frames(2);
  const auto read = [](const WordVector& words, int lanes, int bits, bool is_luma_high) {
    std::string text;
    for (std::size_t i = 0; i < words.size(); i += lanes) {
      const auto lane = [&](bool is_second) { return words[i + (is_second ? 1 : 0)] >> (10 - bits); };
      text += fmt::format("{:0{}x}\n",
                          lanes == 1 ? lane(false) : lane(is_luma_high) << bits | lane(!is_luma_high),
                          lanes * bits / 4);
    }
    const Reception reception = receive(ByteVector(text.begin(), text.end()));
    return joined({reception.frames.at(0).bytes, reception.frames.at(1).bytes});
  };
  const auto in_eight_bits = [](const WordVector& words) {
    return bytes_of(words_of(bytes_of(words, Packing::u8), Packing::u8));
  };
  EXPECT_EQ(read(one_lane, 1, 8, false), in_eight_bits(one_lane));
  for (const bool is_luma_high : {true, false}) {
    EXPECT_EQ(read(two_lanes, 2, 8, is_luma_high), in_eight_bits(two_lanes));
    EXPECT_EQ(read(two_lanes, 2, 10, is_luma_high), bytes_of(two_lanes));
  }
}

}  // namespace
}  // namespace sdi::test
