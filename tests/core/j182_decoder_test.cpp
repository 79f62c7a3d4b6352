// The J.182 decoder on damaged and unusual waveforms.

#include <gmock/gmock.h>

#include "sdi/j182/decoder.h"
#include "tests/core/j182_fixtures.h"
#include "tests/support/signals.h"

namespace sdi::j182 {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

struct Decoding : PictureSink {
  struct Frame {
    FrameFindings findings;
    std::optional<Aspect> aspect;
    std::vector<int> luma;  ///< Down column 300.
    int blue = 0;           ///< On the last row but one.
  };

  Decoding(const WaveSpec& spec, const Wave& wave) : decoder({SampleType::f32, spec.rate}, *this) {
    decoder.push(test::wave_bytes(wave));
    decoder.finish();
  }

  Target open_picture(const System& system) override {
    aspect = decoder.aspect();
    codes.assign(std::size_t{3} * system.width * system.height, 0);
    FullPicture<std::uint8_t> picture{
        {{.width = system.width, .height = system.height, .order = FieldOrder::top_first}}, 10, 2};
    for (std::size_t i = 0; i < 3; ++i) {
      picture.planes.at(i) = reinterpret_cast<std::uint8_t*>(&codes[i * codes.size() / 3]);
      picture.strides.at(i) = 2L * system.width;
    }
    return picture;
  }

  void deliver(const FrameFindings& findings) override {
    const std::size_t width = findings.system->width;
    Frame& frame =
        frames.emplace_back(Frame{findings, aspect, {}, codes[2 * codes.size() / 3 - 2 * width + 300]});
    for (std::size_t i = 300; i < codes.size() / 3; i += width) frame.luma.push_back(codes[i]);
  }

  /// For each frame: 'x' if it is flagged as damaged, else '.' if its colour is right, else '?'.
  std::string states() const {
    std::string text;
    for (const Frame& frame : frames) {
      const auto rows = std::span(frame.luma).subspan(1, frame.luma.size() - 2);
      const bool is_right = std::abs(frame.blue - 288) <= 2 &&
                            std::ranges::all_of(rows, [](int code) { return std::abs(code - 502) <= 2; });
      text += frame.findings.is_damaged() ? 'x' : is_right ? '.' : '?';
    }
    return text;
  }

  std::vector<Word> codes;
  std::optional<Aspect> aspect;
  std::vector<Frame> frames;
  Decoder decoder;
};

// Run-in, start code, the aspect ratio, and the other groups of bits.
constexpr std::string_view kWssLetterbox =
    "11111000111000111000111000111"
    "000111100011110000011111"
    "111000111000000111111000"
    "000111000111000111000111000111000111000111000111000111000111";

TEST(J182Decoder, ALostOrDoubledLineFlagsItsFrameAlone) {
  for (const auto& [system, line] : {std::pair{"480i", 100}, {"480i", 400}, {"480p", 300}}) {
    for (const bool is_lost : {true, false}) {
      const WaveSpec spec = whole_frames(system, 3);
      Wave wave = spec.make();
      const auto place = wave.begin() + 3L * 858 * (525 + line);
      const Wave copy(place, place + 3L * 858);
      is_lost ? wave.erase(place, place + 3L * 858) : wave.insert(place, copy.begin(), copy.end());
      EXPECT_EQ(Decoding(spec, wave).states(), ".x.") << system << " " << line << " " << is_lost;
    }
  }
}

TEST(J182Decoder, ValuesLostFromTheInterleavingCostOneFrame) {
  for (const int lost : {1, 2, 3}) {
    const WaveSpec spec = whole_frames("480i", 4);
    Wave wave = spec.make();
    for (const long line : {3 * 525 + 40, 525 + 100})
      wave.erase(wave.begin() + 3 * (858 * line + 500), wave.begin() + 3 * (858 * line + 500) + lost);
    const Decoding decoding(spec, wave);
    EXPECT_EQ(decoding.states(), ".x.x") << lost;
    EXPECT_EQ(decoding.decoder.status().counts.channel_slips, lost == 3 ? 0U : 2U);
    EXPECT_LT(decoding.frames.at(1).findings.missing_rows, 3);
  }
}

TEST(J182Decoder, Id1AndWssGiveTheAspect) {
  const auto aspect = [](const char* system, int line, double start, double each, std::string_view elements) {
    WaveSpec spec = around_vertical(system);
    spec.first_line = 1;
    if (spec.lines == 625) spec.picture_lines[0].first++;
    Wave wave = spec.make();
    add_data(wave, spec, line - 1, start, each, elements);
    test::impair_wave(wave, spec.rate, {.gain = 0.7, .offset = {0.3}, .noise = 0.01});
    return Decoding(spec, wave).frames.at(0).aspect;
  };
  EXPECT_EQ(aspect("480i", 20, 11.5, 2.235, kId1Wide), Aspect::sixteen_by_nine);
  EXPECT_EQ(aspect("480i", 20, 10.9, 2.25, kId1Normal), Aspect::four_by_three);
  EXPECT_EQ(aspect("480i", 20, 11.2, 2.235, "1010000000000000011000"), std::nullopt);
  EXPECT_EQ(aspect("480p", 41, 5.8, 0.963, kId1Wide), Aspect::sixteen_by_nine);
  EXPECT_EQ(aspect("576i", 23, 11.25, 0.2, kWssLetterbox), Aspect::letterbox);
  EXPECT_EQ(aspect("576p", 43, 5.4, 0.1, kWssLetterbox), Aspect::letterbox);
  EXPECT_EQ(aspect("576i", 23, 11, 0.2, ""), std::nullopt);
}

TEST(J182Decoder, Decodes240pAndFollowsAChangeTo480i) {
  const WaveSpec spec = whole_frames("240p", 4);
  Wave wave = spec.make();
  EXPECT_THAT(Analysis(spec, wave).failures, UnorderedElementsAre("field-lines", "sync-differences"));
  const Decoding alone(spec, wave);
  EXPECT_EQ(alone.states(), "....");
  EXPECT_EQ(alone.frames.at(0).luma, std::vector(240, 502));
  EXPECT_THAT(alone.decoder.status().oddities, Contains(HasSubstr("240p: every field has 262 lines")));

  const Wave interlaced = whole_frames("480i", 2).make();
  wave.insert(wave.end(), interlaced.begin(), interlaced.end());
  const Decoding both(spec, wave);
  EXPECT_EQ(both.frames.back().luma, std::vector(480, 502));
  EXPECT_EQ(both.states().back(), '.');
}

TEST(J182Decoder, DecodesCompositeSyncMadeByALogicGate) {
  for (const bool is_inverted : {false, true}) {
    WaveSpec spec = whole_frames("480i", 2);
    spec.broad_halves = spec.halves_before = spec.halves_after = 0;
    Wave wave = spec.make();
    for (const long half : {6, 531, 1056, 1581}) {
      for (long i = 16 + half * 429; i < 16 + (half + 6) * 429; ++i)
        wave[3 * i] = is_inverted ? -0.3F - wave[3 * i] : -0.3F;
    }
    const Decoding decoding(spec, wave);
    EXPECT_EQ(decoding.states(), "..");
    EXPECT_THAT(decoding.decoder.status().oddities,
                ElementsAre(HasSubstr("no equalising"), HasSubstr("during vertical sync")));
    EXPECT_THAT(Analysis(spec, wave).failures, Contains("sync-differences"));
  }
}

TEST(J182Decoder, PulsesOnTheBackPorchDoNotMoveTheClamp) {
  for (const int every : {1, 7}) {
    const WaveSpec spec = whole_frames("480i", 1);
    Wave wave = spec.make();
    for (int index = 10; index < spec.lines; index += every) {
      if (index < 262 || index > 272) spec.add(wave, index, 0, 5.3, 8.3, 0.75);
    }
    const Decoding decoding(spec, wave);
    EXPECT_EQ(decoding.states(), ".") << every;
    EXPECT_THAT(decoding.decoder.status().oddities, ElementsAre(HasSubstr("back porch")));
  }
}

TEST(J182Decoder, DecodesTheSystemsBeyondJ182) {
  for (const auto& [system, name] : kSystemsBeyondJ182) {
    const WaveSpec spec = around_vertical(system);
    const Decoding decoding(spec, spec.make());
    ASSERT_FALSE(decoding.frames.empty()) << name;
    EXPECT_EQ(decoding.frames.back().luma.at(2), 502) << name;
  }
}

TEST(J182Decoder, RefusesAPictureOfAnotherSize) {
  WaveSpec spec = WaveSpec::of("480i");
  spec.line_count = 30;
  struct : PictureSink {
    Target open_picture(const System& /*system*/) override { return small.view(); }
    void deliver(const FrameFindings& /*frame*/) override { FAIL(); }
    test::PlanarPicture small{640, 480};
  } sink;
  Decoder decoder({SampleType::f32, spec.rate}, sink);
  decoder.push(test::wave_bytes(spec.make()));
  EXPECT_THROW(decoder.finish(), Error);
}

}  // namespace
}  // namespace sdi::j182
