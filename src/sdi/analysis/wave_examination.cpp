#include "sdi/analysis/wave_examination.h"

#include <fmt/core.h>

#include "sdi/capture/formats.h"
#include "sdi/electrical/eye_analyser.h"
#include "sdi/electrical/line_receiver.h"
#include "sdi/j182/measure/analyzer.h"
#include "sdi/raster/listing.h"

namespace sdi {
namespace {

class CableMeter {
 public:
  CableMeter(double rate, std::vector<std::uint8_t>& bits, WaveReport& report)
      : eye_(electrical::EyeOptions{rate}), receiver_(rate), bits_(bits), report_(report) {}

  void push(electrical::Samples volts) {
    constexpr std::size_t kMostBitBytes = 64 << 20;
    with_eye([&] { eye_->analyse(volts); });
    if (bits_.size() >= kMostBitBytes) return;
    keep(receiver_.receive(volts));
    if (bits_.size() >= kMostBitBytes)
      report_.notes.emplace_back("Only the first 64 MiB of bits are checked.");
  }

  bool has_signal() const { return receiver_.status().locks > 0 || (eye_ && eye_->has_clock()); }

  void finish() {
    with_eye([&] { eye_->finish(); });
    keep(receiver_.finish());
    if (!has_signal()) throw Error(receiver_.diagnosis());
    const electrical::LineStatus line = receiver_.status();
    report_.title = "A serial cable";
    if (line.losses > 0) report_.notes.push_back(fmt::format("The clock was lost {} times.", line.losses));
    if (!eye_ || !eye_->has_clock()) return;
    report_.facts = eye_->facts();
    report_.measurements = eye_->measurements();
    report_.eye = eye_->diagram();
    report_.notes.emplace_back("The limits are those at a line driver's output. sdieye has others.");
  }

 private:
  /// The bits behind a long cable can be read when its eye cannot.
  template <class Work>
  void with_eye(Work work) {
    try {
      if (eye_) work();
    } catch (const Error& error) {
      report_.notes.emplace_back(error.what());
      eye_.reset();
    }
  }

  void keep(ConstBytes bits) { bits_.insert(bits_.end(), bits.begin(), bits.end()); }

  std::optional<electrical::EyeAnalyser> eye_;
  electrical::LineReceiver receiver_;
  std::vector<std::uint8_t>& bits_;
  WaveReport& report_;
};

class ComponentMeter : public j182::LineSink {
 public:
  ComponentMeter(const WaveShape& shape, j182::LineSink* watcher, WaveReport& report)
      : tracker_({j182::SampleType::f32, static_cast<int>(shape.rate), shape.channels}, *this),
        watcher_(watcher),
        report_(report) {}

  void push(electrical::Samples volts) {
    tracker_.push({reinterpret_cast<const std::uint8_t*>(volts.data()), volts.size_bytes()});
  }

  bool has_signal() const { return tracker_.status().counts.lines > 0; }

  void finish() {
    tracker_.finish();
    analyzer_.finish();
    const j182::SyncStatus status = tracker_.status();
    if (last_.system == nullptr) throw Error(status.diagnosis.text);
    report_.title = fmt::format("Component video, {}, {} lines", last_.system->name, last_.lines);
    report_.facts = last_.facts();
    report_.measurements = last_.measurements;
    report_.has_picture =
        static_cast<double>(status.counts.numbered_lines) > 0.9 * last_.system->field_lines();
    report_.notes.insert(report_.notes.end(), status.oddities.begin(), status.oddities.end());
  }

  void take(const j182::SyncedLine& line, const j182::WaveWindow& capture) override {
    analyzer_.take(line, capture);
    if (watcher_ != nullptr) watcher_->take(line, capture);
  }

 private:
  j182::Report last_;
  j182::Analyzer analyzer_{[this](const j182::Report& report) { last_ = report; }};
  j182::Tracker tracker_;
  j182::LineSink* watcher_;
  WaveReport& report_;
};

}  // namespace

WaveReport examine_wave(WaveFile file, const std::function<ConstBytes()>& next,
                        std::vector<std::uint8_t>& bits, j182::LineSink* watcher) {
  std::int64_t bytes = 0;
  bool has_ended = false;
  const auto next_volts = [&] {
    const ConstBytes piece = next();
    bytes += std::ssize(piece);
    has_ended = piece.empty() || (!file.shape() && bytes > kLongestSearchBytes);
    return file.read(piece, has_ended);
  };
  electrical::Samples volts;
  while (!file.shape()) volts = next_volts();
  const auto measure = [&](auto&& meter) {
    meter.push(volts);
    while (!has_ended && (bytes <= kLongestSearchBytes || meter.has_signal())) meter.push(next_volts());
    meter.finish();
  };
  const WaveShape shape = file.shape().value_or(WaveShape{});
  WaveReport report{shape.is_serial};
  try {
    shape.is_serial ? measure(CableMeter(shape.rate, bits, report))
                    : measure(ComponentMeter(shape, watcher, report));
  } catch (const Error& error) {
    // What was left out of the file may be the cause.
    std::vector<std::string> sentences = file.notes();
    sentences.insert(sentences.begin(), error.what());
    throw Error(listing(sentences, " "));
  }
  report.title += fmt::format(", at {:.6g} MS/s", shape.rate / 1e6);
  for (std::string& note : file.notes()) report.notes.push_back(std::move(note));
  return report;
}

}  // namespace sdi
