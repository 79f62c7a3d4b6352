#include <algorithm>

#include "sdi/analysis/file_diagnosis.h"
#include "sdi/analysis/stream_report.h"
#include "sdi/codec/decoder.h"
#include "sdi/rtp/depacketizer.h"
#include "tests/fuzz/targets.h"
#include "tests/support/datagrams.h"

namespace sdi::fuzz {
namespace {

void analyse_in_chunks(ConstBytes input, const ReceiverOptions& options) {
  Analyzer analyzer(options);
  in_chunks(input, [&](ConstBytes chunk) { analyzer.push(chunk); });
  analyzer.finish();
}

/// The first byte gives the packing. Trying all of them is ten times slower, so that is rare.
void diagnose_file(ConstBytes input) {
  if (input.empty()) return;
  CaptureFindings findings;
  if (input[0] != 0xFF) {
    findings.input = InputKind::words;
    findings.packing = kBinaryPackings.at(input[0] % kBinaryPackings.size());
  }
  const FileDiagnosis diagnosis = FileDiagnosis::of(input.subspan(1), true, findings, {});
  StreamReport report;
  diagnosis.describe(report);
  to_text(report);
  if (diagnosis.short_capture) diagnosis.short_capture->dump(1);
}

Seeds diagnosis_seeds() {
  Seeds seeds{test::joined({ByteVector{0xFF}, tiny_frames(Family::bt656)})};
  for (const Family family : {Family::bt656, Family::bt1120}) {
    for (std::size_t i = 0; i < kBinaryPackings.size(); ++i)
      seeds.push_back(test::joined(
          {ByteVector(1, static_cast<std::uint8_t>(i)), tiny_frames(family, kBinaryPackings.at(i))}));
  }
  return seeds;
}

/// The first line is the repair, and the rest its input.
void repair_bus(ConstBytes input) {
  const auto end = std::ranges::find(input, '\n');
  BusRepairer(BusRepair::parse(std::string(input.begin(), end))).push({end, input.end()}, true);
}

Seeds repair_seeds() {
  const std::string_view text = "u16le,stuck-9@1/2,late-4,extra-1,flags,keep-0/2\n";
  return {test::joined({ByteVector(text.begin(), text.end()), tiny_frames(Family::bt1120)})};
}

Seeds word_seeds() {
  Seeds seeds;
  for (const Family family : {Family::bt656, Family::bt1120}) {
    for (const Packing packing : kBinaryPackings) seeds.push_back(as_seed(tiny_frames(family, packing)));
  }
  return seeds;
}

/// A standard frame is too large to fuzz whole, so the input is a list of edits to some.
void edit_standard_frames(ConstBytes input) {
  static const std::array<ByteVector, 3> streams{
      test::ramp_frames(test::format_named("525i5994", Packing::u8), 2),
      test::scrambled(test::ramp_frames(test::format_named("525i5994"), 2)),
      test::ramp_frames(test::format_named("720p60", Packing::packed_be), 1)};
  Choices choices(input);
  ByteVector stream = streams.at(choices.below(streams.size()));
  for (int edits = 0; edits < 12 && !choices.rest().empty() && !stream.empty(); ++edits) {
    const std::size_t at = choices.below(stream.size());
    const std::size_t size = std::min(choices.below(std::size_t{1} << choices.below(19)), stream.size() - at);
    const ByteVector piece(stream.data() + at, stream.data() + at + size);
    if (const std::size_t kind = choices.below(3); kind == 0) {
      stream.erase(stream.begin() + at, stream.begin() + at + size);
    } else if (kind == 1) {
      stream.insert(stream.begin() + choices.below(stream.size()), piece.begin(), piece.end());
    } else {
      std::ranges::copy(choices.take(std::min<std::size_t>(size, 16)), &stream[at]);
    }
  }
  test::receive(stream, {}, [] { return 100'000; });
}

/// Each datagram is a length and a header from the input, before a payload of a real frame.
void depacketize(ConstBytes input) {
  static const Format format = test::format_named("525i5994");
  static const test::Datagrams frame = test::HbrmtSender{}.send(format, test::ramp_frames(format, 1));
  Analyzer analyzer({.packing = Packing::packed_be});
  Choices choices(input);
  HbrmtDepacketizer depacketizer(choices.below(2) == 0 ? std::optional(0.001) : std::nullopt);
  for (int count = 0; count < 60 && !choices.rest().empty(); ++count) {
    ByteVector datagram = frame[choices.below(frame.size())];
    const std::size_t cut = choices.below(datagram.size());
    std::ranges::copy(choices.take(kRtpHeaderBytes + kHbrmtHeaderBytes), datagram.begin());
    depacketizer.push(ByteVector(datagram.begin(), datagram.end() - cut), analyzer.receiver());
  }
  depacketizer.finish(analyzer.receiver());
  analyzer.finish();
}

Seeds datagram_seeds() {
  ByteVector seed{0};
  for (std::uint8_t i = 0; i < 30; ++i) {
    seed.insert(seed.end(),
                {0, i, 0, 0, 0x80, 98, 0, i, 0, 0, 0, i, 0, 0, 0, 0, 0x08, 0, 0, 0, 0x01, 0x01, 0x71, 0});
  }
  return {seed};
}

}  // namespace

ByteVector tiny_frames(Family family, Packing packing) {
  const Mode mode = custom_mode(family, {16, 36, 12, {}, {{{3, 10}, {}}}}, {30});
  return test::ramp_frames(Format::of(mode, packing), 2);
}

std::vector<Target> word_targets() {
  return {
      {"words", [](ConstBytes input) { analyse_in_chunks(input, {.input = InputKind::words}); }, word_seeds},
      {"wire", [](ConstBytes input) { analyse_in_chunks(input, {.input = InputKind::wire_bits}); },
       [] {
         return Seeds{as_seed(test::scrambled(tiny_frames(Family::bt656))),
                      as_seed(test::scrambled(tiny_frames(Family::bt1120)))};
       }},
      {"hex", [](ConstBytes input) { analyse_in_chunks(input, {.packing = Packing::hex}); },
       [] { return Seeds{as_seed(tiny_frames(Family::bt656, Packing::hex))}; }},
      {"frames", edit_standard_frames,
       [] {
         return Seeds{test::noise(40, 1), test::noise(40, 2), test::noise(40, 3)};
       }},
      {"diagnosis", diagnose_file, diagnosis_seeds},
      {"repair", repair_bus, repair_seeds},
      {"rtp", depacketize, datagram_seeds},
  };
}

}  // namespace sdi::fuzz
