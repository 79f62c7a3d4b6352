#include "sdi/picture/component_words.h"

#include "sdi/picture/component_rows.h"
#include "sdi/raster/blanking.h"

namespace sdi {
namespace {

WordLayout word_layout_of(const Format& format) {
  using enum WordLayout;
  // A row for 2, 3 and 4 words a sample. The columns are 4:2:2, 4:4:4, and 4:4:4 in 12 bits.
  constexpr std::array<std::array<WordLayout, 3>, 3> kLayouts{
      {{links_422_12, links_444_10, links_444_12},
       {bus_422, bus_444, bus_444},
       {level_a_422_12, level_a_444_10, level_a_444_12}}};
  const MappingTraits traits = traits_of(format.mapping);
  const WordLayout layout = kLayouts.at(multiplex_of(format).words_per_sample - 2)
                                .at(!traits.is_444 ? 0 : (traits.depth == 12 ? 2 : 1));
  return layout == level_a_422_12 && traits.has_key ? level_a_4224_12 : layout;
}

WireLevels levels_of(const Format& format, KeyCoding coding, bool is_key) {
  const MappingTraits traits = traits_of(format.mapping);
  return {traits.depth,
          format.matrix(),
          traits.has_key ? coding : KeyCoding::scaled,
          is_key,
          format.links > 1 && format.mode.family == Family::bt1120,
          format.is_full_range() && traits.is_rgb && !is_key};
}

/// 1 if the next link holds the rest of each row, or 0 if one link holds it all.
int step_to_partner(const Format& format) { return multiplex_of(format).sharing == Sharing::samples ? 1 : 0; }

class ComponentSender : public RowSender {
 public:
  ComponentSender(const Format& format, const ConstPicture& picture, const ConstPictureExtras& extras)
      : spread_(kernels<ComponentKernels>().spread(word_layout_of(format))),
        partner_(step_to_partner(format)),
        has_key_(traits_of(format.mapping).has_key),
        picture_(picture, levels_of(format, extras.key_coding, false)),
        absent_key_(picture.format.width, absent_key(format.mode.family)) {
    if (extras.key) key_.emplace(*extras.key, levels_of(format, extras.key_coding, true));
  }

  void send(int row, const Line& line, int link) override {
    ConstComponents components = picture_.read(row);
    if (key_) components[3] = key_->read(row)[3];
    if (!has_key_ || components[3] == nullptr) components[3] = absent_key_.data();
    spread_(components, line.active(link).data(), line.active(link + partner_).data(), absent_key_.size());
  }

 private:
  ComponentKernels::Spread spread_;
  int partner_;
  bool has_key_;
  ComponentReader picture_;
  std::optional<ComponentReader> key_;
  std::vector<Word> absent_key_;
};

class ComponentTaker : public RowTaker {
 public:
  ComponentTaker(const Format& format, const Picture& picture, const PictureExtras& extras)
      : gather_(kernels<ComponentKernels>().gather(word_layout_of(format))),
        partner_(step_to_partner(format)),
        has_key_(traits_of(format.mapping).has_key),
        picture_(picture, levels_of(format, extras.key_coding, false)),
        white_key_(picture.format.width, kWhiteKey) {
    if (extras.key) key_.emplace(*extras.key, levels_of(format, extras.key_coding, true));
  }

  void take(const ConstLine& line, int link, int row) override {
    const Components places = picture_.places(row);
    gather_(line.active(link).data(), line.active(link + partner_).data(), places, white_key_.size());
    // BT.799 fills an unused key channel with white, so in SD it can be read even if the mapping has no key.
    const bool has_key = has_key_ || (line.layout->lanes == 1 && (line.hanc(1).back() & 0x3FC) == kWhiteKey);
    const ConstComponents components{places[0], places[1], places[2],
                                     has_key ? places[3] : white_key_.data()};
    // The key goes first, since the picture's writer rescales those samples in place.
    if (key_) key_->write(components, row);
    picture_.write(components, row);
  }

 private:
  ComponentKernels::Gather gather_;
  int partner_;
  bool has_key_;
  ComponentWriter picture_;
  std::optional<ComponentWriter> key_;
  std::vector<Word> white_key_;
};

}  // namespace

std::unique_ptr<RowSender> sender_of_components(const Format& format, const ConstPicture& picture,
                                                const ConstPictureExtras& extras) {
  return std::make_unique<ComponentSender>(format, picture, extras);
}

std::unique_ptr<RowTaker> taker_of_components(const Format& format, const Picture& picture,
                                              const PictureExtras& extras) {
  return std::make_unique<ComponentTaker>(format, picture, extras);
}

void make_key_white(const Format& format, const Picture& key) {
  const std::vector<Word> white(key.format.width, kWhiteKey);
  ComponentWriter writer(key, levels_of(format, KeyCoding::scaled, true));
  for (int row = 0; row < key.format.height; ++row)
    writer.write({nullptr, nullptr, nullptr, white.data()}, row);
}

}  // namespace sdi
