#include "tests/support/signals.h"

#include <algorithm>
#include <random>

#include "sdi/codec/decoder.h"
#include "sdi/codec/encoder.h"
#include "sdi/picture/row_map.h"
#include "sdi/raster/multiplex.h"
#include "sdi/serial/scrambler.h"
#include "sdi/words/word_io.h"

namespace sdi {

void PrintTo(const Fault& fault, std::ostream* out) {
  *out << info_of(fault.kind).name << " (" << describe(fault) << ")";
}

}  // namespace sdi

namespace sdi::test {
namespace {

/// Fills each frame's memory with junk, so that any word that the receiver leaves unwritten shows.
class Collector : public FrameSink {
 public:
  FrameMemory open_frame(const Signal& signal) override {
    memory_.assign(2 * signal.format.frame_words(), 0xA5);
    return {memory_, Packing::u16le};
  }
  void deliver(const ReceivedFrame& frame) override {
    reception.frames.push_back({frame.signal, frame.faults, std::move(memory_)});
  }
  void report(const Fault& fault) override { reception.other_faults.push_back(fault); }

  Reception reception;

 private:
  ByteVector memory_;
};

/// The same with the memory of one slice.
class SliceCollector : public LineSink {
 public:
  explicit SliceCollector(int lines) : lines_(lines) {}

  FrameMemory open_frame(const Signal& signal) override {
    format_ = packed_as(signal.format, Packing::u16le);
    words_.clear();
    return {room(1)};
  }
  Bytes pass_slice(const ReceivedFrame& frame) override {
    words_.insert(words_.end(), memory_.begin(), memory_.end());
    return room(frame.lines.last + 1);
  }
  void deliver(const ReceivedFrame& frame) override {
    if (!frame.is_stub) reception.frames.push_back({frame.signal, frame.faults, joined({words_, memory_})});
  }
  void report(const Fault& fault) override { reception.other_faults.push_back(fault); }

  Reception reception;

 private:
  Bytes room(int first_line) {
    memory_.assign(format_.slice_bytes(std::min(lines_, format_.raster().total_lines + 1 - first_line)),
                   0xFF);
    return memory_;
  }

  int lines_;
  Format format_;
  ByteVector memory_;
  ByteVector words_;
};

template <class Byte, class Sample>
BasicPicture<Byte> planar_view(const PictureFormat& format, Sample* samples) {
  const std::ptrdiff_t width = format.width;
  const std::ptrdiff_t luma_bytes = 2 * width * format.height;
  auto* const bytes = reinterpret_cast<Byte*>(samples);
  return {format, {bytes, bytes + luma_bytes, bytes + luma_bytes * 3 / 2}, {2 * width, width, width}};
}

}  // namespace

Format format_named(std::string_view mode, Packing packing) {
  if (const std::optional<Mode> found = find_mode(mode)) return Format::of(*found, packing);
  throw Error("There is no such mode.");
}

Format format_on_links(std::string_view mode, int links, Mapping mapping, Link link) {
  Format format = format_named(mode);
  format.links = links;
  format.mapping = mapping;
  format.link = link;
  return format;
}

PlanarPicture::PlanarPicture(int width, int height, FieldOrder order)
    : format{PixelFormat::i422_10le, width, height, order}, samples(std::size_t{2} * width * height) {}

PlanarPicture PlanarPicture::ramp(int width, int height, int frame, Limits limits) {
  PlanarPicture picture(width, height);
  Word* sample = picture.samples.data();
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < (plane == 0 ? width : width / 2); ++x) {
        *sample++ = std::clamp(static_cast<Word>((7 * x + 13 * y + 101 * plane + 59 * frame) % 1024),
                               limits.low, limits.high);
      }
    }
  }
  return picture;
}

PlanarPicture PlanarPicture::ramp(const Mode& mode, int frame) {
  return ramp(mode.raster.active_samples, picture_heights(mode.raster).front(), frame);
}

Word& PlanarPicture::at(int plane, int x, int y) { return reinterpret_cast<Word*>(view().row(y)[plane])[x]; }

WordVector PlanarPicture::row(int y) const {
  WordVector words;
  for (int plane = 0; plane < 3; ++plane) {
    const auto* const first = reinterpret_cast<const Word*>(view().row(y)[plane]);
    words.insert(words.end(), first, first + (plane == 0 ? format.width : format.width / 2));
  }
  return words;
}

Picture PlanarPicture::view() { return planar_view<std::uint8_t>(format, samples.data()); }
ConstPicture PlanarPicture::view() const { return planar_view<const std::uint8_t>(format, samples.data()); }

ByteVector PlanarPicture::bytes() const { return {view().planes[0], view().planes[0] + 2 * samples.size()}; }

ByteVector ramp_frames(const Format& format, int count, bool payload_id, int first) {
  Encoder encoder(format);
  const std::size_t size = format.frame_bytes();
  ByteVector frames(size * count);
  for (int i = 0; i < count; ++i) {
    const PlanarPicture picture = PlanarPicture::ramp(format.mode, first + i);
    encoder.encode({.picture = picture.view(), .payload_id = payload_id, .edh = false},
                   Bytes(frames).subspan(i * size, size));
  }
  return frames;
}

ByteVector encode(const Format& format, const ConstPicture& picture, bool payload_id) {
  ByteVector frame(format.frame_bytes());
  Encoder(format).encode({.picture = picture, .payload_id = payload_id, .edh = false}, frame);
  return frame;
}

PlanarPicture decode(const Format& format, ConstBytes frame, Faults* faults) {
  PlanarPicture picture(format.mode.raster.active_samples, picture_heights(format.mode.raster).front());
  const DecodedFrame decoded = Decoder(format).decode(frame, picture.view());
  if (faults != nullptr) *faults = decoded.faults;
  return picture;
}

WordVector words_of(ConstBytes bytes, Packing packing) {
  WordVector words(bytes.size() / group_of(packing).bytes * group_of(packing).words);
  read_words(bytes, packing, 0, words);
  return words;
}

ByteVector bytes_of(ConstWords words, Packing packing) {
  ByteVector bytes(packed_size(packing, words.size()));
  write_words(words, packing, 0, bytes);
  return bytes;
}

WordVector words_at(const Format& format, ConstBytes frames, int line, int first, std::size_t count) {
  return words_of(
      frames.subspan(2 * ((first < 0 ? line : line - 1) * format.line_words() + first), 2 * count));
}

ByteVector scrambled(ConstBytes words, Packing packing) {
  Scrambler scrambler(packing);
  ByteVector wire(scrambler.most_output(words.size()) + scrambler.most_output(0));
  const std::size_t size = scrambler.scramble(words, wire);
  wire.resize(size + scrambler.finish(Bytes(wire).subspan(size)));
  return wire;
}

ByteVector noise(std::size_t size, unsigned seed) {
  std::mt19937 random(seed);
  ByteVector bytes(size);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

ByteVector joined(std::initializer_list<ConstBytes> parts) {
  ByteVector all;
  for (const ConstBytes part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

std::vector<ConstBytes> chunks_of(ConstBytes bytes, std::size_t size) {
  std::vector<ConstBytes> chunks;
  for (std::size_t at = 0; at < bytes.size(); at += size)
    chunks.push_back(bytes.subspan(at, std::min(size, bytes.size() - at)));
  return chunks;
}

ByteVector with_bits_cut(ConstBytes bits, std::size_t position, int count) {
  const auto size = static_cast<std::int64_t>(bits.size());
  const auto byte_at = [&](std::int64_t bit) {
    const auto byte = [&](std::int64_t i) { return i >= 0 && i < size ? bits[i] : 0U; };
    return (byte(bit >> 3) | byte((bit >> 3) + 1) << 8) >> (bit & 7);
  };
  ByteVector cut((8 * size - count + 7) / 8);
  for (std::int64_t i = 0; i < std::ssize(cut); ++i) {
    const unsigned before =
        (1U << std::clamp<std::int64_t>(static_cast<std::int64_t>(position) - 8 * i, 0, 8)) - 1;
    cut[i] = static_cast<std::uint8_t>((byte_at(8 * i) & before) | (byte_at(8 * i + count) & ~before));
  }
  return cut;
}

PlanarPicture Reception::Frame::picture() const {
  Format format = signal.format;
  format.packing = Packing::u16le;
  return decode(format, bytes);
}

Reception receive(ConstBytes input, const ReceiverOptions& options,
                  const std::function<std::size_t()>& chunk_size) {
  Collector collector;
  Receiver receiver(options, collector);
  while (!input.empty()) {
    const std::size_t size = chunk_size ? std::min(chunk_size(), input.size()) : input.size();
    // A copy, so that a sanitizer sees any read outside the chunk.
    receiver.push(ByteVector(input.data(), input.data() + size));
    input = input.subspan(size);
  }
  receiver.finish();
  return std::move(collector.reception);
}

Reception receive_in_slices(ConstBytes input, int lines) {
  SliceCollector collector(lines);
  Receiver receiver({}, collector);
  receiver.push(input);
  receiver.finish();
  return std::move(collector.reception);
}

}  // namespace sdi::test
