// WAV and RF64. Audio libraries refuse sample rates above 2^31, which oscilloscopes exceed.

#include <algorithm>
#include <bit>
#include <cmath>

#include "sdi/api.h"
#include "sdi/capture/formats.h"
#include "sdi/capture/wave_file.h"
#include "sdi/text/lines.h"

namespace sdi {
namespace {

class WavParser : public WaveParser {
 public:
  void read(ConstBytes file, bool /*is_last*/, std::vector<float>& volts) override {
    pending_.insert(pending_.end(), file.begin(), file.end());
    ConstBytes rest = pending_;
    while (!is_in_data_ && read_header(rest)) {
    }
    const std::size_t frame = channels * sample_bytes_;
    for (; is_in_data_ && std::min<std::uint64_t>(rest.size(), left_) >= frame; left_ -= frame) {
      for (std::size_t channel = 0; channel < channels; ++channel, rest = rest.subspan(sample_bytes_))
        volts.push_back(volts_of(little_endian(rest.first(sample_bytes_))));
    }
    if (is_in_data_ && left_ < frame) rest = {};
    pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
  }

 private:
  /// False if it takes more of the file.
  bool read_header(ConstBytes& rest) {
    constexpr std::size_t kChunkHeader = 8;
    constexpr std::size_t kLongestFormat = 40;
    const std::size_t skipped = std::min<std::uint64_t>(left_, rest.size());
    rest = rest.subspan(skipped);
    left_ -= skipped;
    if (rest.size() < kChunkHeader) return false;
    const std::string_view name = chars_of(rest.first(4));
    const std::uint64_t size = little_endian(rest.subspan(4, 4));
    if (name == "fmt " && rest.size() < kChunkHeader + kLongestFormat) return false;
    rest = rest.subspan(kChunkHeader);
    if (name == "fmt ") read_format(rest);
    is_in_data_ = name == "data";
    if (is_in_data_ && channels == 0) throw Error("The WAV file has samples before their format.");
    left_ = is_in_data_ ? size : size + size % 2;
    // RF64 and files that were written to a pipe do not give the size here.
    if (is_in_data_ && (size == 0 || size >= 0x7FFF0000)) left_ = ~std::uint64_t{0};
    return true;
  }

  void read_format(ConstBytes format) {
    constexpr std::uint64_t kExtensible = 0xFFFE;
    const auto field = [&](std::size_t at, std::size_t size) {
      return little_endian(format.subspan(at, size));
    };
    const std::uint64_t coding = field(field(0, 2) == kExtensible ? 24 : 0, 2);
    channels = field(2, 2);
    rate = static_cast<double>(field(4, 4));
    sample_bytes_ = (field(14, 2) + 7) / 8;
    is_float_ = coding == 3 && (sample_bytes_ == 4 || sample_bytes_ == 8);
    const bool is_pcm = coding == 1 && sample_bytes_ >= 1 && sample_bytes_ <= 4;
    if (channels < 1 || channels > 8 || (!is_float_ && !is_pcm))
      throw Error("The WAV file is not PCM or floating point in one to eight channels.");
  }

  /// Integers span from -1 to 1 V.
  float volts_of(std::uint64_t sample) const {
    if (sample_bytes_ == 1) return static_cast<float>(sample) / 128 - 1;
    if (!is_float_)
      return static_cast<float>(static_cast<std::int32_t>(sample << (32 - 8 * sample_bytes_))) / 0x1p31F;
    const double value = sample_bytes_ == 8 ? std::bit_cast<double>(sample)
                                            : std::bit_cast<float>(static_cast<std::uint32_t>(sample));
    return std::abs(value) < 1e6 ? static_cast<float>(value) : 1e6F;
  }

  std::vector<std::uint8_t> pending_;
  std::uint64_t left_ = 12;  ///< Of a chunk, or at first of the file's header.
  bool is_in_data_ = false;
  std::size_t sample_bytes_ = 0;
  bool is_float_ = false;
};

}  // namespace

std::unique_ptr<WaveParser> open_wav() { return std::make_unique<WavParser>(); }

}  // namespace sdi
