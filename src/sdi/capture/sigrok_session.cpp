// PulseView's .sr: a zip of "metadata" and of the samples in "logic-1-1", "logic-1-2" and so on.

#include <fmt/core.h>
#include <zip.h>

#include <bit>
#include <utility>

#include "sdi/capture/formats.h"
#include "sdi/text/lines.h"
#include "sdi/text/strings.h"

namespace sdi {
namespace {

class SigrokSession : public FormatReader {
 public:
  explicit SigrokSession(const pins::PinOptions& options) : sampler_(options) {}

  /// A zip's directory is at its end.
  ConstBytes read(ConstBytes file) override {
    if (std::ssize(file_) + std::ssize(file) > kLongestSearchBytes)
      throw Error(
          fmt::format("The sigrok session is over {} MiB. Export it as a VCD.", kLongestSearchBytes >> 20));
    file_.insert(file_.end(), file.begin(), file.end());
    return {};
  }

  std::optional<ConstBytes> read_rest() override {
    if (has_ended_) return std::nullopt;
    if (!archive_) open();
    sampler_.words.clear();
    std::vector<std::uint8_t> samples(kSamplesAtOnce * sample_bytes_);
    samples.resize(read_part(samples) / sample_bytes_ * sample_bytes_);
    for (std::size_t at = 0; at < samples.size(); at += sample_bytes_)
      take(little_endian(ConstBytes(samples).subspan(at, sample_bytes_)));
    if (samples.empty() && !open_part(fmt::format("logic-1-{}", ++parts_))) {
      has_ended_ = true;
      sampler_.finish();
    }
    return sampler_.words;
  }

  CaptureFindings findings() const override {
    return findings_of_pins(sampler_.findings(), "a sigrok session");
  }
  std::int64_t bytes_unpacked() const override { return samples_ * static_cast<std::int64_t>(sample_bytes_); }

 private:
  static constexpr std::size_t kSamplesAtOnce = 1 << 16;

  void open() {
    zip_source_t* const source = zip_source_buffer_create(file_.data(), file_.size(), 0, nullptr);
    archive_.reset(source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr);
    if (!archive_) zip_source_free(source);
    if (!archive_ || !open_part("metadata")) throw Error("The sigrok session is cut short or damaged.");
    std::vector<std::uint8_t> metadata(kSamplesAtOnce);
    metadata.resize(read_part(metadata));
    metadata.push_back('\n');
    std::vector<pins::Net> nets;
    LineSplitter().push(metadata, [&](std::string_view line) {
      const std::string_view key = trimmed(line.substr(0, line.find('=')));
      const std::string_view value = trimmed(line.substr(line.find('=') + 1));
      const std::size_t probe =
          key.starts_with("probe") ? whole_number<std::size_t>(key.substr(5)).value_or(0) : 0;
      if (key == "unitsize") sample_bytes_ = whole_number<std::size_t>(value).value_or(0);
      if (key == "samplerate") rate_ = frequency_in(value);
      if (probe == 0 || probe > net_of_bit_.size()) return;
      net_of_bit_.at(probe - 1) = nets.size();
      probes_ |= std::uint64_t{1} << (probe - 1);
      nets.push_back({"", std::string(value)});
    });
    if (sample_bytes_ == 0 || sample_bytes_ > 8 || nets.empty())
      throw Error("The sigrok session does not have 1 to 64 logic channels. Export analogue ones as WAV.");
    sampler_.time_base = {.is_known = rate_ > 0, .resolution = rate_ > 0 ? 1 / rate_ : 0};
    sampler_.define(std::move(nets));
    open_part("logic-1");  // Old versions have only this.
  }

  bool open_part(const std::string& name) {
    part_.reset(zip_fopen(archive_.get(), name.c_str(), 0));
    return part_ != nullptr;
  }

  std::size_t read_part(Bytes bytes) const {
    const zip_int64_t size = part_ ? zip_fread(part_.get(), bytes.data(), bytes.size()) : 0;
    if (size < 0) throw Error("The sigrok session is damaged.");
    return size;
  }

  void take(std::uint64_t levels) {
    const std::uint64_t changed = (samples_ == 0 ? ~std::uint64_t{0} : levels ^ levels_) & probes_;
    for (std::uint64_t left = changed; left != 0; left &= left - 1)
      sampler_.change(net_of_bit_.at(std::countr_zero(left)), levels >> std::countr_zero(left) & 1, 0);
    if (changed != 0) sampler_.step(static_cast<double>(samples_) / (rate_ > 0 ? rate_ : 1));
    levels_ = levels;
    ++samples_;
  }

  std::vector<std::uint8_t> file_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_{nullptr, zip_discard};
  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> part_{nullptr, zip_fclose};
  int parts_ = 0;
  std::size_t sample_bytes_ = 0;
  double rate_ = 0;
  std::array<std::size_t, 64> net_of_bit_{};
  std::uint64_t probes_ = 0;
  std::uint64_t levels_ = 0;
  std::int64_t samples_ = 0;
  pins::BusSampler sampler_;
  bool has_ended_ = false;
};

}  // namespace

std::unique_ptr<FormatReader> open_sigrok_session(const pins::PinOptions& options) {
  return std::make_unique<SigrokSession>(options);
}

}  // namespace sdi
