// The J.182 elements in pipelines: round trips, simulated captures, bad input and negotiation.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gst/video/video.h>

#include <cmath>

#include "tests/elements/common.h"
#include "tests/support/component_waves.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;

struct AnalogueSystem {
  const char* name;
  int width;
  int height;
  const char* rate;

  std::string caps(const char* format = "Y444_10LE") const {
    return fmt::format("video/x-raw,format={},width={},height={},framerate={}", format, width, height, rate);
  }
};

constexpr std::array<AnalogueSystem, 15> kAnalogueSystems{{{"480i5994", 720, 480, "30000/1001"},
                                                           {"480p5994", 720, 480, "60000/1001"},
                                                           {"720p5994", 1280, 720, "60000/1001"},
                                                           {"1080i5994", 1920, 1080, "30000/1001"},
                                                           {"480i60", 720, 480, "30/1"},
                                                           {"480p60", 720, 480, "60/1"},
                                                           {"720p60", 1280, 720, "60/1"},
                                                           {"1080i60", 1920, 1080, "30/1"},
                                                           {"480i5994", 704, 480, "30000/1001"},
                                                           {"480p60", 704, 480, "60/1"},
                                                           {"576i50", 720, 576, "25/1"},
                                                           {"576p50", 720, 576, "50/1"},
                                                           {"720p50", 1280, 720, "50/1"},
                                                           {"1080i50", 1920, 1080, "25/1"},
                                                           {"1080p5994", 1920, 1080, "60000/1001"}}};

std::string wave_source(int rate, int channels = 3) {
  return fmt::format("appsrc name=in caps=audio/x-raw,format=F32LE,layout=interleaved,rate={},channels={}",
                     rate, channels);
}

std::string wave_decoder(int rate, const char* properties = "") {
  return fmt::format("{} ! j182dec name=dec {} ! fakesink name=out", wave_source(rate), properties);
}

/// Y', Cb and Cr at column 300 of a Y444_10LE picture.
std::vector<int> codes_at(const Pipeline& pipeline, std::size_t frame, int row) {
  const gst::MappedBuffer mapped(pipeline.buffers.at(frame).get(), GST_MAP_READ);
  const std::size_t place = 2 * (row * std::stoul(pipeline.caps_field("width")) + 300);
  std::vector<int> codes;
  for (std::size_t i = place; i < mapped.bytes().size(); i += mapped.bytes().size() / 3) {
    codes.push_back(mapped.bytes()[i] | mapped.bytes()[i + 1] << 8);
  }
  return codes;
}

std::vector<std::string> signal_changes(const Pipeline& pipeline) {
  std::vector<std::string> changes;
  for (const gst::Structure& message : pipeline.messages) {
    gboolean is_locked = FALSE;
    if (gst_structure_has_name(message.get(), "sdi-signal") &&
        gst_structure_get_boolean(message.get(), "locked", &is_locked))
      changes.push_back(gst_structure_get_string(message.get(), "mode") +
                        std::string(is_locked ? " locked" : " lost"));
  }
  return changes;
}

/// The flat colour of a default WaveSpec.
const std::vector kWaveSpecCodes{502, 288, 736};
const std::vector kBlackCodes{64, 512, 512};

TEST(J182, EverySystemPassesTheAnalyserAndComesBackExactly) {
  for (const AnalogueSystem& system : kAnalogueSystems) {
    SCOPED_TRACE(system.caps());
    const std::vector<Word> planes = sine_planes(system.width, system.height, 0.5);
    const ConstBytes picture(reinterpret_cast<const std::uint8_t*>(planes.data()), 2 * planes.size());
    Pipeline trip(
        fmt::format("appsrc name=in format=time caps={0} ! j182sync ! audio/x-raw,format=S16LE ! j182dec ! "
                    "{0} ! fakesink name=out",
                    system.caps()));
    ASSERT_TRUE(trip.push(picture).run()) << trip.error;
    ASSERT_EQ(trip.buffers.size(), 1U);
    if (system.height == 576) {
      // Analogue blanking takes nine samples from each side, and at 576i half of the first and last rows.
      const std::size_t row = 2 * 720;
      const ByteVector back = trip.bytes(0);
      for (std::size_t at = row + 32; at < picture.size() - row; at += row * 41) {
        if (at / row % 576 == 575 || at / row % 576 == 0) continue;
        EXPECT_TRUE(std::equal(&back[at], &back[at + row - 64], &picture[at])) << at / row;
      }
    } else {
      EXPECT_GT(planes_psnr(picture, trip.bytes(0), system.width), 90);
    }
    EXPECT_FALSE(is_corrupted(trip, 0));

    Pipeline bars(fmt::format("videotestsrc num-buffers=1 ! {} ! j182sync ! j182analyze ! fakesink",
                              system.caps("UYVY")));
    ASSERT_TRUE(bars.run()) << bars.error;
    const GstStructure* const report = bars.messages.back().get();
    EXPECT_STREQ(gst_structure_get_string(report, "system"), system.name);
    EXPECT_STREQ(gst_structure_get_string(report, "verdict"), "pass")
        << gst::take_string(gst_structure_to_string(report));
  }
}

TEST(J182, FlatColoursComeBackInEveryFormatAndLevelSet) {
  const std::array levels{"appendix-ii", "appendix-i", "appendix-i-setup"};
  std::size_t turn = 0;
  for (const char* const format : {"Y444", "Y444_10LE", "UYVY", "I422_10LE", "v210"}) {
    const std::string source =
        fmt::format("videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xff20c060 ! {}",
                    kAnalogueSystems[0].caps(format));
    const ByteVector expected = output_of(source);
    const ByteVector actual =
        output_of(fmt::format("{0} ! j182sync levels={1} ! j182dec levels={1} ! video/x-raw,format={2}",
                              source, levels[turn++ % 3], format));
    ASSERT_EQ(actual.size(), expected.size());
    for (const std::size_t row : {std::size_t{0}, expected.size() - 720}) {
      EXPECT_TRUE(std::equal(&actual[row + 32], &actual[row + 688], &expected[row + 32])) << format;
    }
  }
}

TEST(J182, RgbIsSentInTheMatrixOfTheSystem) {
  for (const char* const format : {"RGB", "BGRx", "xRGB", "GBR", "AYUV", "VUYA"}) {
    Pipeline trip(
        fmt::format("videotestsrc num-buffers=1 pattern=red ! {} ! j182sync ! j182dec ! fakesink name=out",
                    kAnalogueSystems[1].caps(format)));
    ASSERT_TRUE(trip.run()) << trip.error;
    EXPECT_THAT(codes_at(trip, 0, 9), testing::Pointwise(testing::DoubleNear(2), {326.0, 361.0, 960.0}))
        << format;
  }
}

TEST(J182, ABandLimitedPictureSurvivesResamplingHumNoiseAndClockError) {
  struct Case {
    std::size_t system;
    int rate;
    double cycles;
  };
  for (const auto& [index, rate, cycles] :
       {Case{0, 20'000'000, 0.35}, {1, 13'500'000, 0.15}, {2, 100'000'000, 0.35}, {3, 37'500'000, 0.15}}) {
    const AnalogueSystem& system = kAnalogueSystems.at(index);
    SCOPED_TRACE(system.name);
    const std::vector<Word> planes = sine_planes(system.width, system.height, cycles);
    const ConstBytes picture(reinterpret_cast<const std::uint8_t*>(planes.data()), 2 * planes.size());
    Pipeline capture(
        fmt::format("appsrc name=in format=time caps={} ! j182sync ! audioresample ! audio/x-raw,rate={} ! "
                    "fakesink name=out",
                    system.caps(), rate));
    ASSERT_TRUE(capture.push(picture).run()) << capture.error;
    const auto psnr = [&, claimed = rate](const WaveFaults& impairments, double clock_error) {
      Wave wave = wave_in(capture.all_bytes());
      impair_wave(wave, claimed, impairments);
      Pipeline decoder(wave_decoder(static_cast<int>(claimed * (1 + clock_error))));
      EXPECT_TRUE(decoder.push(wave_bytes(wave)).run()) << decoder.error;
      EXPECT_EQ(decoder.caps_field("framerate"), system.rate);
      return planes_psnr(picture, decoder.all_bytes(), system.width);
    };
    EXPECT_GT(psnr({}, 0), 50);
    EXPECT_GT(psnr({0.5, {1, -1, 1}, 0.1}, 200e-6), 48);
    if (index < 3) {
      EXPECT_GT(psnr({2, {-1, 1, 0}, 0.1, 0.007}, -200e-6), 38);
    }
  }
}

TEST(J182Dec, ReadsForeignWaveformsFromAnyLine) {
  for (const auto& [system, first_line, second_field_row] :
       {std::tuple{"480i", 400, 401}, {"480p", 400, 401}, {"720p", 600, 701}, {"1080i", 1000, 1001}}) {
    WaveSpec spec = WaveSpec::of(system);
    spec.rate /= 2;
    spec.first_line = first_line;
    spec.line_count = spec.lines - first_line + 80;
    Pipeline decoder(wave_decoder(spec.rate));
    const Wave wave = spec.make();
    ASSERT_TRUE(decoder.push(wave_bytes(wave).first(1001)).push(wave_bytes(wave).subspan(1001)).run())
        << decoder.error;
    ASSERT_EQ(decoder.buffers.size(), 2U) << system;
    EXPECT_EQ(codes_at(decoder, 0, 10), kBlackCodes) << system;
    EXPECT_EQ(codes_at(decoder, 0, second_field_row), kWaveSpecCodes) << system;
    EXPECT_EQ(codes_at(decoder, 1, 10), kWaveSpecCodes) << system;
    EXPECT_TRUE(is_corrupted(decoder, 0) && is_corrupted(decoder, 1));
    EXPECT_NEAR(static_cast<double>(GST_BUFFER_PTS(decoder.buffers[1].get())),
                (spec.lines + 1 - first_line) * spec.line * 1e3, 1e3);
  }
}

TEST(J182Dec, ObeysItsProperties) {
  WaveSpec spec = WaveSpec::of("480p");
  spec.rate = 27'000'000;
  spec.picture_lines[0] = {45, 524};
  spec.low = -0.25;
  Pipeline decoder(wave_decoder(spec.rate, "vertical-offset=2 auto-gain=false line3-voltage=4"));
  ASSERT_TRUE(decoder.push(wave_bytes(spec.make())).run()) << decoder.error;
  for (const int row : {0, 479}) EXPECT_EQ(codes_at(decoder, 0, row), kWaveSpecCodes);
  EXPECT_EQ(decoder.caps_field("pixel-aspect-ratio"), "40/33");
}

TEST(J182Dec, Gives240pAsItIsAndSaysSoOnce) {
  WaveSpec spec = WaveSpec::of("240p");
  spec.rate = 13'500'000;
  spec.line_count *= 3;
  Pipeline decoder(wave_decoder(spec.rate));
  ASSERT_TRUE(decoder.push(wave_bytes(spec.make())).run()) << decoder.error;
  ASSERT_EQ(decoder.buffers.size(), 3U);
  EXPECT_EQ(decoder.caps_field("height"), "240");
  EXPECT_EQ(decoder.caps_field("pixel-aspect-ratio"), "5/11");
  for (const int row : {0, 239}) EXPECT_EQ(codes_at(decoder, 0, row), kWaveSpecCodes);
  EXPECT_THAT(decoder.warnings, testing::ElementsAre(HasSubstr("It is 240p")));
}

TEST(J182Dec, OneChannelIsMonochrome) {
  const WaveSpec spec = WaveSpec::of("480i");
  Wave wave = spec.make();
  for (std::size_t i = 0; i < wave.size() / 3; ++i) wave[i] = wave[3 * i];
  wave.resize(wave.size() / 3);
  Pipeline decoder(wave_source(spec.rate, 1) + " ! j182dec ! fakesink name=out");
  ASSERT_TRUE(decoder.push(wave_bytes(wave)).run()) << decoder.error;
  EXPECT_EQ(codes_at(decoder, 0, 479), (std::vector{502, 512, 512}));
}

TEST(J182Dec, FollowsADropoutAndAChangeOfSystem) {
  WaveSpec first = WaveSpec::of("480i");
  WaveSpec second = WaveSpec::of("720p");
  first.rate = second.rate = 40'500'000;
  first.line_count *= 2;
  Wave wave = first.make();
  constexpr long kLine = 3L * 3 * 858;
  std::fill(wave.begin() + 100 * kLine, wave.begin() + 200 * kLine, 0);
  Pipeline decoder(wave_decoder(first.rate));
  ASSERT_TRUE(decoder.push(wave_bytes(wave)).push(wave_bytes(second.make())).run()) << decoder.error;
  ASSERT_EQ(decoder.buffers.size(), 3U);
  EXPECT_EQ(decoder.stat("dec", "missing-lines"), 100U);
  EXPECT_EQ(decoder.stat("dec", "damaged-frames"), 1U);
  EXPECT_EQ(decoder.stat("dec", "signal-losses"), 2U);
  EXPECT_THAT(signal_changes(decoder),
              testing::ElementsAre("480i5994 locked", "480i5994 lost", "480i5994 locked", "480i5994 lost",
                                   "720p60 locked"));
  gboolean has_signal = FALSE;
  g_object_get(decoder.element("dec"), "signal", &has_signal, nullptr);
  EXPECT_TRUE(has_signal);
  EXPECT_EQ(codes_at(decoder, 2, 719), kWaveSpecCodes);
  EXPECT_NEAR(static_cast<double>(GST_BUFFER_PTS(decoder.buffers[2].get())), 2002e6 / 30, 1e3);
}

TEST(J182Dec, AFrameCutShortByAChangeOfSystemHasAShortDuration) {
  WaveSpec first = WaveSpec::of("480i");
  WaveSpec second = WaveSpec::of("720p");
  first.rate = second.rate = 40'500'000;
  first.line_count += 60;
  second.line_count *= 2;
  Pipeline decoder(wave_decoder(first.rate));
  ASSERT_TRUE(decoder.push(wave_bytes(first.make())).push(wave_bytes(second.make())).run()) << decoder.error;
  std::vector<long> milliseconds;
  milliseconds.reserve(decoder.buffers.size());
  for (const gst::Buffer& picture : decoder.buffers)
    milliseconds.push_back(std::lround(static_cast<double>(GST_BUFFER_DURATION(picture.get())) / 1e6));
  EXPECT_THAT(milliseconds, testing::ElementsAre(33, 4, 17, 17));
}

TEST(J182, SamplesInMillivoltsAreAnError) {
  const WaveSpec spec = WaveSpec::of("480i");
  Wave wave = spec.make();
  for (float& sample : wave) sample *= 1000;
  for (const char* const element : {"j182dec", "j182analyze"}) {
    EXPECT_THAT(
        error_of(fmt::format("appsrc name=in ! audio/x-raw,format=F32LE,channels=3,rate={} ! {} ! fakesink",
                             spec.rate, element),
                 wave_bytes(wave)),
        HasSubstr("must be in volts"));
  }
}

TEST(J182Dec, BadSamplesHarmOnlyTheirLine) {
  WaveSpec spec = WaveSpec::of("480p");
  spec.rate = 27'000'000;
  Wave wave = spec.make();
  Pipeline clean(wave_decoder(spec.rate));
  ASSERT_TRUE(clean.push(wave_bytes(wave)).run()) << clean.error;
  std::vector<int> rows;
  for (const float bad : {NAN, INFINITY, -INFINITY, 1e30F, 1.0F, -1.0F}) {
    for (const auto& [first, count] : {std::pair{14, 4}, {30, 20}, {100, 20}, {0, 858}}) {
      rows.push_back(static_cast<int>(rows.size()) * 17);
      std::fill_n(wave.begin() + 3L * ((42 + rows.back()) * 858 + first), 3 * count, bad);
    }
  }
  Pipeline decoder(wave_decoder(spec.rate));
  ASSERT_TRUE(decoder.push(wave_bytes(wave)).run()) << decoder.error;
  ASSERT_EQ(decoder.buffers.size(), 1U);
  EXPECT_THAT(differing_rows(clean.bytes(0), decoder.bytes(0), 720), testing::IsSubsetOf(rows));
  EXPECT_EQ(decoder.stat("dec", "replaced-samples"), 4U * 3 * 902);
  EXPECT_TRUE(is_corrupted(decoder, 0));
}

TEST(J182Dec, SaysWhatIsWrongWithItsInput) {
  const auto error_for = [](const char* system, const auto& change, std::size_t skipped_samples = 0) {
    WaveSpec spec = WaveSpec::of(system);
    spec.line_count = 120;
    change(spec);
    Pipeline decoder(wave_decoder(spec.rate));
    decoder.push(wave_bytes(spec.make()).subspan(4 * skipped_samples)).run();
    return decoder.error;
  };
  EXPECT_THAT(error_for("480i", [](WaveSpec& s) { s.low = s.colour[0] = 0; }),
              HasSubstr("No sync was found"));
  EXPECT_THAT(error_for("480i", [](WaveSpec& s) { s.line_count = 0; }), HasSubstr("no samples"));
  EXPECT_THAT(error_for("480i", [](WaveSpec& s) { s.line = 62.5; }),
              HasSubstr("16.000 kHz, which is the line rate of no system"));
  EXPECT_THAT(error_for("480i", [](WaveSpec& s) { s.rate = 48000; }), HasSubstr("48000 Hz is too low"));
  EXPECT_THAT(error_for("1080i", [](WaveSpec& s) { s.rate = 20'000'000; }), HasSubstr("needs 37.125 MHz"));
  EXPECT_THAT(error_for("720p", [](WaveSpec& s) { s.high = 0; }), HasSubstr("tri-level"));
  EXPECT_THAT(error_for("480p", [](WaveSpec& s) { s.broad_halves = 0; }), HasSubstr("no vertical sync"));
  EXPECT_THAT(error_for(
                  "480p", [](WaveSpec&) {}, 2),
              HasSubstr("on channel 2"));
  EXPECT_THAT(error_for(
                  "720p", [](WaveSpec&) {}, 1),
              HasSubstr("on channel 3"));
}

TEST(J182Sync, SaysWhyItRefusesPictures) {
  const auto error_for = [](const char* caps) {
    return error_of(fmt::format("videotestsrc num-buffers=1 ! video/x-raw,{} ! j182sync ! fakesink", caps));
  };
  EXPECT_THAT(error_for("width=720,height=576,framerate=30/1"), HasSubstr("no system of 720x576 at 30/1"));
  EXPECT_THAT(error_for("format=NV12,width=720,height=480,framerate=30/1"), HasSubstr("Add videoconvert"));
  EXPECT_THAT(error_for("width=1280,height=720,framerate=60/1,interlace-mode=interleaved"),
              HasSubstr("Add deinterlace"));
}

TEST(J182Sync, MakesASystemOfJ182WhereUpstreamCanGiveOne) {
  for (const auto& [source, chain, system] :
       {std::tuple{"width=720,height=576,framerate=25/1", "videoscale ! videorate ! j182sync", "480i5994"},
        {"width=1280,height=720,framerate=50/1", "videorate ! j182sync", "720p5994"},
        {"width=1920,height=1080,framerate=60/1", "videorate ! j182sync d-terminal=D5", "1080i5994"},
        {"width=1920,height=1080,framerate=60/1", "j182sync d-terminal=D5", "1080p60"},
        {"width=1920,height=1080,framerate=25/1", "j182sync progressive=true", "1080p25"}}) {
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=2 pattern=black ! video/x-raw,format=UYVY,{} ! {} ! "
                    "audio/x-raw,format=S16LE ! "
                    "j182dec ! fakesink",
                    source, chain));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_THAT(signal_changes(pipeline), testing::ElementsAre(fmt::format("{} locked", system))) << chain;
  }
}

TEST(J182, TheAspectRatioTravelsInTheWaveform) {
  for (const auto& [index, properties, shape, is_letterbox] :
       {std::tuple{0, "aspect=16:9", "10/11", false},
        {0, "aspect=16:9 aspect-signal=true", "40/33", false},
        {1, "aspect=letterbox aspect-signal=true", "10/11", true},
        {10, "aspect=16:9 aspect-signal=true", "16/11", false},
        {11, "aspect=4:3 aspect-signal=true", "12/11", false}}) {
    Pipeline trip(fmt::format(
        "videotestsrc num-buffers=1 ! {} ! j182sync {} ! j182analyze ! j182dec ! fakesink name=out",
        kAnalogueSystems.at(index).caps("UYVY"), properties));
    ASSERT_TRUE(trip.run()) << trip.error;
    EXPECT_EQ(trip.caps_field("pixel-aspect-ratio"), shape) << index << properties;
    EXPECT_EQ(gst_buffer_get_video_afd_meta(trip.buffers.at(0).get()) != nullptr, is_letterbox);
    EXPECT_STREQ(gst_structure_get_string(trip.messages.back().get(), "verdict"), "pass")
        << gst::take_string(gst_structure_to_string(trip.messages.back().get()));
  }
}

TEST(J182Sync, GivesTheIdentificationVoltages) {
  const auto volts_for = [](const std::string& caps, const char* properties) {
    Pipeline pipeline(fmt::format("videotestsrc num-buffers=1 pattern=black ! {} ! j182sync {} ! fakesink",
                                  caps, properties));
    EXPECT_TRUE(pipeline.run()) << pipeline.error;
    std::array<double, 3> volts{};
    for (int line = 1; line <= 3; ++line) {
      EXPECT_TRUE(gst_structure_get_double(pipeline.messages.at(0).get(), fmt::format("line{}", line).c_str(),
                                           &volts.at(line - 1)));
    }
    return volts;
  };
  EXPECT_EQ(volts_for(kAnalogueSystems[0].caps(), "d-terminal=D1"), (std::array{0.0, 0.0, 0.0}));
  EXPECT_EQ(volts_for(kAnalogueSystems[0].caps(), "aspect=letterbox"), (std::array{0.0, 0.0, 2.2}));
  EXPECT_EQ(volts_for(kAnalogueSystems[1].caps() + ",pixel-aspect-ratio=40/33", ""),
            (std::array{0.0, 5.0, 5.0}));
  EXPECT_EQ(volts_for(kAnalogueSystems[2].caps(), "d-terminal=D4"), (std::array{2.2, 5.0, 5.0}));
}

TEST(J182Sync, ADTerminalTakesTheFormatsOfTableIV7) {
  // For D1 to D5: whether it takes 480i, 480p, 720p and 1080i.
  const std::array<const char*, 5> taken{"1000", "1100", "1101", "1111", "1111"};
  for (int terminal = 1; terminal <= 5; ++terminal) {
    const Pipeline pipeline(fmt::format("j182sync name=sync d-terminal=D{} ! fakesink", terminal));
    const gst::Object<GstPad> pad = pad_of(pipeline, "sync");
    std::string accepted;
    for (std::size_t i = 0; i < 4; ++i) {
      accepted +=
          gst_pad_query_accept_caps(pad.get(), gst::parse_caps(kAnalogueSystems[i].caps()).get()) ? '1' : '0';
    }
    EXPECT_EQ(accepted, taken.at(terminal - 1));
  }
}

TEST(J182Scope, DrawsEachChannelAtItsLevel) {
  const WaveSpec spec = WaveSpec::of("480i");
  const Wave wave = spec.make();
  for (const auto& [properties, volts] :
       {std::pair{"line=50", spec.colour}, {"line=15", {}}, {"trigger=vertical span=12", {}}}) {
    Pipeline scope(fmt::format("{} ! j182scope {} ! fakesink name=out", wave_source(spec.rate), properties));
    ASSERT_TRUE(scope.push(wave_bytes(wave)).run()) << scope.error;
    ASSERT_EQ(scope.buffers.size(), 1U);
    const ByteVector pixels = scope.bytes(0);
    for (std::size_t channel = 0; channel < 3; ++channel) {
      const std::size_t row = std::lround(24 + 295 * (0.85 - volts[channel]) / 1.3);
      const std::size_t brightest = std::array{1, 0, 2}[channel];
      EXPECT_GT(pixels[4 * (row * 960 + 200 + 305 * channel) + brightest], 230)
          << properties << ", channel " << channel;
    }
  }
}

TEST(J182, KeepsTimeThroughGapsFlushesAndCapsChanges) {
  const OwnedHarness owner = harness_of("j182sync ! j182analyze ! j182dec");
  GstHarness* const harness = owner.get();
  const auto expect_round_trip = [&](GstClockTime time, bool is_discont) {
    gst::Buffer buffer = timed(ByteVector(std::size_t{3} * 720 * 480, 100), time);
    ASSERT_EQ(gst_harness_push(harness, buffer.release()), GST_FLOW_OK);
    buffer.reset(gst_harness_try_pull(harness));
    ASSERT_TRUE(buffer);
    EXPECT_EQ(GST_BUFFER_PTS(buffer.get()), time);
    EXPECT_EQ(GST_BUFFER_IS_DISCONT(buffer.get()), is_discont);
  };
  gst_harness_set_src_caps_str(harness, kAnalogueSystems[0].caps("Y444").c_str());
  expect_round_trip(GST_SECOND, true);
  expect_round_trip(GST_SECOND + 33'366'666, false);
  ASSERT_TRUE(gst_harness_push_event(harness, gst_event_new_gap(GST_SECOND + 66'733'333, GST_SECOND)));
  expect_round_trip(3 * GST_SECOND, true);
  gst_harness_set_src_caps_str(harness, kAnalogueSystems[5].caps("Y444").c_str());
  expect_round_trip(3 * GST_SECOND + 33'366'666, true);  // The harness sends a segment with its caps.
  flush(harness);
  expect_round_trip(0, true);
  EXPECT_EQ(gst_harness_query_latency(harness), 34 * GST_MSECOND);
}

}  // namespace
}  // namespace sdi::test
