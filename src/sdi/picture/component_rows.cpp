#include "sdi/picture/component_rows.h"

#include <algorithm>
#include <atomic>

#include "sdi/kernels/samples.h"
#include "sdi/picture/rows422.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

constexpr std::size_t kKey = 3;
constexpr std::size_t kWordsInCacheLine = 32;
constexpr int kDataBits = 8;

Limits full_range(int depth) { return {0, static_cast<Word>((1 << depth) - 1)}; }

/// BT.601 §2.5.3.
Limits narrow_range(int depth) {
  return {static_cast<Word>(16 << (depth - 8)), static_cast<Word>(235 << (depth - 8))};
}

/// The depth at which rows are held in words: the multiplex is always of ten bits.
int held_depth(const PixelTraits& traits) {
  return traits.storage == Storage::multiplex ? kWordBits : traits.depth;
}

std::optional<Scale> scale_for(const PixelTraits& traits, bool is_full_range, int wire_depth,
                               bool is_wire_full, bool is_to_wire) {
  const int depth = held_depth(traits);
  if (is_full_range != is_wire_full || (is_wire_full && depth != wire_depth)) {
    const Limits full{0, static_cast<Word>(full_range(traits.depth).high << (depth - traits.depth))};
    const Limits picture = is_full_range ? full : narrow_range(depth);
    const Limits wire = is_wire_full ? full_range(wire_depth) : narrow_range(wire_depth);
    return is_to_wire ? Scale::between(picture, wire) : Scale::between(wire, picture);
  }
  if (depth == wire_depth) return std::nullopt;
  return is_to_wire ? Scale::shift(depth, wire_depth) : Scale::shift(wire_depth, depth);
}

}  // namespace

ComponentRows::ComponentRows(const PictureFormat& format, const WireLevels& wire, bool is_to_wire)
    : traits_(traits_of(format.pixels)),
      width_(format.width),
      components_(wire.is_key ? 1 : (traits_.has_alpha ? 4 : 3)),
      key_component_(wire.is_key ? 0 : kKey),
      is_data_(wire.key_coding == KeyCoding::data && key_component_ < components_),
      stride_((width_ / kWordsInCacheLine + 1) * kWordsInCacheLine),
      room_(6 * stride_ + kWordsInCacheLine),
      first_(-(reinterpret_cast<std::uintptr_t>(room_.data()) / sizeof(Word)) % kWordsInCacheLine) {
  // Only RGB changes range here. The ColourConverter does that for Y'CbCr.
  scales_.fill(scale_for(traits_, format.full_range && traits_.sampling == Sampling::rgb, wire.depth,
                         wire.is_full_range_rgb, is_to_wire));
  const bool is_key_scaled = wire.key_coding == KeyCoding::scaled && (!wire.is_key || format.full_range);
  scales_[key_component_] =
      scale_for(traits_, is_key_scaled, is_data_ ? kDataBits : kWordBits, false, is_to_wire);
}

std::size_t ComponentRows::width_of(std::size_t c) const {
  return traits_.sampling == Sampling::ycbcr422 && (c == 1 || c == 2) ? width_ / 2 : width_;
}

Components ComponentRows::scratch_in_pixel_order() {
  Components rows{};
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = scratch(traits_.order[i]).data();
  return rows;
}

ComponentReader::ComponentReader(const ConstPicture& picture, const WireLevels& wire)
    : ComponentRows(picture.format, wire, true), picture_(picture) {
  const PictureFormat& format = picture.format;
  const Matrix matrix = format.matrix.value_or(wire.matrix);
  if (!wire.is_key && traits_.sampling != Sampling::rgb && (matrix != wire.matrix || format.full_range))
    converter_.emplace(matrix, format.full_range, traits_.depth, wire.matrix, wire.depth);
}

const Word* ComponentReader::load_plane(const std::uint8_t* samples, std::size_t c) {
  const Words row = scratch(c);
  if (traits_.depth == 8) {
    kernels<ComponentKernels>().unpack(PixelLayout::one_byte)(samples, {row.data()}, row.size());
  } else if (holds_native_words(samples, Packing::u16le)) {
    return reinterpret_cast<const Word*>(samples);
  } else {
    for (std::size_t x = 0; x < row.size(); ++x) row[x] = samples[2 * x] | samples[2 * x + 1] << 8;
  }
  return row.data();
}

ConstComponents ComponentReader::load(int row) {
  const ConstRow samples = picture_.row(row);
  ConstComponents loaded{};
  for (std::size_t c = 0; c < components_; ++c)
    loaded[c] = traits_.storage == Storage::planes ? load_plane(samples[c], c) : scratch(c).data();

  if (traits_.storage == Storage::multiplex) {
    const auto bytes_of = [&](std::size_t c) { return reinterpret_cast<std::uint8_t*>(scratch(c).data()); };
    read_row_422(picture_, row, multiplex(), kAnyCode);
    kernels<SampleKernels>().demultiplex(SampleLayout::planar10)(multiplex(),
                                                                 {bytes_of(0), bytes_of(1), bytes_of(2)});
  } else if (traits_.storage != Storage::planes) {
    const PixelLayout layout = traits_.storage == Storage::r210 ? PixelLayout::r210 : PixelLayout::four_bytes;
    kernels<ComponentKernels>().unpack(layout)(samples[0], scratch_in_pixel_order(), width_);
  }
  return loaded;
}

ConstComponents ComponentReader::read(int row) {
  ConstComponents rows = load(row);
  for (std::size_t c = 0; c < components_; ++c) {
    const Words own = scratch(c);
    if (const std::optional<Scale>& scale = scales_[c]) {
      kernels<ComponentKernels>().rescale({rows[c], own.size()}, own.data(), *scale);
    } else if (!converter_ || c == kKey) {
      continue;
    } else if (rows[c] != own.data()) {
      std::copy_n(rows[c], own.size(), own.data());
    }
    rows[c] = own.data();
  }
  if (converter_) converter_->convert_rows(scratch(0), scratch(1), scratch(2));
  if (is_data_) std::ranges::transform(scratch(key_component_), scratch(key_component_).begin(), parity_word);
  std::swap(rows[key_component_], rows[kKey]);
  return rows;
}

ComponentWriter::ComponentWriter(const Picture& picture, const WireLevels& wire)
    : ComponentRows(picture.format, wire, false), picture_(picture), streams_(wire.is_large) {
  if (wire.is_key && traits_.sampling != Sampling::grey)
    neutral_chroma_.assign(width_, 1 << (held_depth(traits_) - 1));
}

ComponentWriter::~ComponentWriter() { std::atomic_thread_fence(std::memory_order_seq_cst); }

Word* ComponentWriter::place_in_picture(int row, std::size_t c) const {
  if (streams_ || traits_.storage != Storage::planes || traits_.depth == 8) return nullptr;
  std::uint8_t* const samples = picture_.row(row)[c];
  return holds_native_words(samples, Packing::u16le) ? reinterpret_cast<Word*>(samples) : nullptr;
}

Components ComponentWriter::places(int row) {
  Components rows{};
  for (std::size_t c = 0; c < rows.size(); ++c) {
    if (c < components_ && !scales_[c]) rows[c] = place_in_picture(row, c);
    if (rows[c] == nullptr) rows[c] = scratch(c).data();
  }
  return rows;
}

void ComponentWriter::write(ConstComponents components, int row) {
  components[key_component_] = components[kKey];
  if (is_data_) {
    const Words bytes = scratch(key_component_);
    for (std::size_t x = 0; x < width_; ++x) bytes[x] = components[key_component_][x] & 0xFF;
    components[key_component_] = bytes.data();
  }
  for (std::size_t c = 0; c < components_; ++c) {
    const std::optional<Scale>& scale = scales_[c];
    if (!scale) continue;
    Word* const place = place_in_picture(row, c);
    Word* const scaled = place != nullptr ? place : scratch(c).data();
    kernels<ComponentKernels>().rescale({components[c], width_of(c)}, scaled, *scale);
    components[c] = scaled;
  }
  if (!neutral_chroma_.empty()) components[1] = components[2] = neutral_chroma_.data();
  store(components, row);
}

void ComponentWriter::store(const ConstComponents& components, int row) {
  const Row samples = picture_.row(row);
  if (traits_.storage == Storage::multiplex) {
    const auto bytes_of = [&](std::size_t c) { return reinterpret_cast<const std::uint8_t*>(components[c]); };
    kernels<SampleKernels>().multiplex(SampleLayout::planar10)({bytes_of(0), bytes_of(1), bytes_of(2)},
                                                               multiplex(), kAnyCode);
    write_row_422(multiplex(), picture_, row);
  } else if (traits_.storage != Storage::planes) {
    ConstComponents ordered{};
    for (std::size_t i = 0; i < ordered.size(); ++i) ordered[i] = components[traits_.order[i]];
    store_packed(traits_.storage == Storage::r210 ? PixelLayout::r210 : PixelLayout::four_bytes, ordered,
                 width_, samples[0]);
  } else {
    for (std::size_t c = 0; c < (neutral_chroma_.empty() ? components_ : 3); ++c) {
      if (traits_.depth == 8) {
        store_packed(PixelLayout::one_byte, {components[c]}, width_of(c), samples[c]);
      } else {
        store_plane({components[c], width_of(c)}, samples[c]);
      }
    }
  }
}

void ComponentWriter::store_packed(PixelLayout layout, const ConstComponents& components, std::size_t width,
                                   std::uint8_t* to) {
  const auto& kernel = kernels<ComponentKernels>();
  auto* const packed = streams_ ? reinterpret_cast<std::uint8_t*>(multiplex().data()) : to;
  kernel.pack(layout)(components, packed, width);
  if (streams_) kernel.stream({packed, (layout == PixelLayout::one_byte ? 1 : 4) * width}, to);
}

void ComponentWriter::store_plane(ConstWords samples, std::uint8_t* to) const {
  const ConstBytes bytes(reinterpret_cast<const std::uint8_t*>(samples.data()), samples.size_bytes());
  if (!holds_native_words(bytes.data(), Packing::u16le)) {
    for (std::size_t i = 0; i < bytes.size(); ++i)
      to[i] = static_cast<std::uint8_t>(samples[i / 2] >> (i % 2 * 8));
  } else if (streams_) {
    kernels<ComponentKernels>().stream(bytes, to);
  } else if (bytes.data() != to) {
    std::ranges::copy(bytes, to);
  }
}

}  // namespace sdi
