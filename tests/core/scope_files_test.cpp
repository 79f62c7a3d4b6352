// Oscilloscopes' files, in each maker's layout.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sdi/analysis/wave_examination.h"
#include "tests/support/capture_files.h"
#include "tests/support/component_waves.h"
#include "tests/support/waveforms.h"

namespace sdi::test::scope_files {
namespace {

using testing::HasSubstr;
using testing::StartsWith;
using testing::ThrowsMessage;

WaveReport examined(const std::string& text, ByteVector* kept_bits = nullptr) {
  const ByteVector file = bytes_in(text);
  const CaptureFormat& format = capture_format_of(file);
  if (format.open_wave == nullptr) throw Error(fmt::format("It is taken for {}.", format.name));
  ConstBytes rest = file;
  ByteVector bits;
  const auto next = [&] {
    const ConstBytes piece = rest.first(std::min<std::size_t>(rest.size(), 9973));
    rest = rest.subspan(piece.size());
    return piece;
  };
  return examine_wave(WaveFile(format.open_wave()), next, kept_bits != nullptr ? *kept_bits : bits, nullptr);
}

WaveSpec few_lines(int rate) {
  WaveSpec spec = WaveSpec::of("480i");
  spec.first_line = 50;
  spec.line_count = 6;
  spec.rate = rate;
  return spec;
}

/// `row` takes the index, the time and three volts.
std::string table_of(const WaveSpec& spec, std::string text, const char* row) {
  const Wave wave = spec.make();
  for (std::size_t i = 0; i < wave.size() / 3; ++i)
    text += fmt::format(fmt::runtime(row), i, static_cast<double>(i) / spec.rate - 1e-4, wave[3 * i],
                        wave[3 * i + 1], wave[3 * i + 2]);
  return text;
}

TEST(ScopeFiles, EachMakersTableGivesTheSameVerdict) {
  const WaveSpec spec = few_lines(25'000'000);
  const char* const plain = "{1:.8e},{2:.4f},{3:.4f},{4:.4f}\n";
  std::string in_germany = table_of(spec, "Zeit;K1;K2;K3\n", "{1:.8e};{2:.4f};{3:.4f};{4:.4f}\n");
  std::ranges::replace(in_germany, '.', ',');
  for (const std::string& text :
       {table_of(spec, "X,CH1,CH2,CH3,Start,Increment,\r\nSequence,Volt,Volt,Volt,-1e-04,4.0e-08\r\n",
                 "{0},{2:.2e},{3:.2e},{4:.2e},\r\n"),
        table_of(spec, "Model,MSO58\n\nSample Interval,4e-08\nRecord Length,9\nTIME,CH1,CH2,CH3\n", plain),
        table_of(spec, "Record Length,2500,,-1.0004e-4,0,\nSample Interval,4.0e-08,,-1.0e-4,0,\n",
                 ",,,{1:.3e},{2:.3f},\n"),
        table_of(spec, "x-axis,1,2,3\nsecond,Volt,Volt,Volt\n", "{1:+.6E},{2:+.4E},{3:+.4E},{4:+.4E}\n"),
        table_of(spec, "Record Length,Analog:9\nSample Interval,CH1:4e-8\nSecond,Value\n",
                 "{1:.7E},{2:.4E}\n"),
        table_of(spec,
                 "LECROY,1,Waveform\nSegments,1,SegmentSize,9\nSegment,TrigTime,Since\n#1,01-Jan-2026 "
                 "10:00:00,0\nTime,Ampl\n",
                 "{1:.7e},{2:.4f}\n"),
        table_of(spec, "TIME,CH1,Remarks\n", "{1:.8e},{2:.4f},checked\n"), in_germany}) {
    const WaveReport report = examined(text);
    EXPECT_THAT(report.title, testing::AllOf(StartsWith("Component video, 480i5994"), HasSubstr("25 MS/s")))
        << text.substr(0, 40);
    EXPECT_EQ(overall_verdict(report.measurements), Verdict::pass) << text.substr(0, 40);
    EXPECT_THAT(report.notes, testing::IsEmpty());
  }
  WaveSpec weak = spec;
  weak.low = -0.15;
  EXPECT_EQ(overall_verdict(examined(table_of(weak, "", plain)).measurements), Verdict::fail);
  EXPECT_THAT([&] { examined(table_of(spec, "x-axis,1\n", "0,{2:.3f}\n")); },
              ThrowsMessage<Error>(HasSubstr("no sample rate")));
  EXPECT_THAT([&] { examined(table_of(spec, "CH1,TIME\n", "{2:.3f},{1:.8e}\n")); },
              ThrowsMessage<Error>(HasSubstr("not in the first column")));
  EXPECT_THAT([&] { examined(table_of(spec, "TIME,CH1\n-1.0004e-4,0.0\n", plain)); },
              ThrowsMessage<Error>(HasSubstr("rows could not be read")));
}

std::vector<float> volts_in(const std::unique_ptr<WaveParser>& parser, const std::string& file) {
  std::vector<float> volts;
  parser->read(bytes_in(file), true, volts);
  return volts;
}

TEST(ScopeFiles, EachColumnHasItsOwnUnit) {
  for (const char* const text :
       {"Time,A,B\n(us),(V),(mV)\n0.0,0.5,250.0\n", "Time,A (mV),B (V)\n0.0,500.0,0.25\n",
        "Vertical Units,mV\nTime,A,B\n0.0,500.0,250.0\n"})
    EXPECT_THAT(volts_in(open_scope_csv(), text), testing::ElementsAre(0.5F, 0.25F)) << text;
}

std::string wav_of(const std::vector<float>& volts, std::uint32_t rate, int channels) {
  const auto field = [](std::uint64_t value, int bytes) {
    std::string text;
    for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
    return text;
  };
  std::string file = "RIFF" + field(0, 4) + "WAVEJUNK" + field(3, 4) + "abc " + "fmt " + field(16, 4) +
                     field(1, 2) + field(channels, 2) + field(rate, 4) + field(0, 6) + field(16, 2) + "data" +
                     field(2 * volts.size(), 4);
  for (const float sample : volts) file += field(static_cast<std::int16_t>(sample * 32768), 2);
  return file + "LIST" + field(4, 4) + "INFO";
}

TEST(ScopeFiles, ThePadByteOfAWavIsNoSample) {
  std::string file = wav_of({}, 1000, 1);
  const std::size_t data = file.find("data");
  file[data - 2] = 8;  // Bits a sample.
  file[data + 4] = 3;  // Bytes of data.
  file.insert(data + 8, std::string("\x40\x80\xC0\0", 4));
  EXPECT_THAT(volts_in(open_wav(), file), testing::ElementsAre(-0.5F, 0.0F, 0.5F));
}

TEST(ScopeFiles, ACableIsToldFromComponentVideoAtTheSameRate) {
  constexpr int kRate = 2'000'000'000;
  WaveSpec spec = few_lines(kRate);
  spec.line_count = 4;
  const WaveReport component = examined(wav_of(spec.make(), kRate, 3));
  EXPECT_THAT(component.title, StartsWith("Component video, 480i5994"));
  EXPECT_EQ(overall_verdict(component.measurements), Verdict::pass);

  const ByteVector sent = stress_bits(false, 4);
  ByteVector bits;
  const WaveReport cable =
      examined(wav_of(volts_of(sent, {.bit_rate = 270e6, .sample_rate = 2.7e9}), 2'700'000'000, 1), &bits);
  EXPECT_EQ(cable.title, "A serial cable, at 2700 MS/s");
  EXPECT_EQ(overall_verdict(cable.measurements), Verdict::pass);
  EXPECT_EQ(bit_errors(sent, bits, 4), 0U);
}

}  // namespace
}  // namespace sdi::test::scope_files
