#pragma once

#include "sdi/kernels/aligned_words.h"
#include "sdi/kernels/crc.h"
#include "sdi/raster/line.h"

namespace sdi {

/// De-interleaves a line's words into its links, and back. `multiplex` may be only the start of the line.
void part_links(ConstWords multiplex, const Line& line);
void join_links(const ConstLine& line, Words multiplex);

void check_frame_size(const Format& format, std::size_t bytes);

/// The active words of four links, as they travel. Whoever reads or writes them works out their CRCs.
struct WovenWords {
  Words words;
  bool bypasses_caches = false;  ///< They are best written so.
  std::array<CrcPair, kSubImages> crcs{};
};

/// Lends the lines of a frame or a slice, one at a time, in any packing and with the links apart. Where it
/// can, a line is the frame's own memory. Bits above a word's ten may be set.
class FrameLines {
 public:
  enum class Reach {
    through_sav,  ///< Most callers that change a frame need only the blanking. The rest is then never
                  ///< touched.
    whole_line,
    woven,  ///< The whole line, but the links are apart only through SAV.
  };

  explicit FrameLines(const Format& format);

  /// Throws Error unless `frame` is one frame long.
  void check_size(ConstBytes frame) const { check_frame_size(format_, frame.size()); }

  /// Makes later calls take their `frame` for this slice. Throws Error unless it is whole lines of a frame.
  LineRange select(ConstBytes slice, int first_line);

  // A line is good until the next is asked for.
  ConstLine read(ConstBytes frame, int number, Reach reach = Reach::whole_line);
  Line edit(Bytes frame, int number, Reach reach = Reach::whole_line);
  /// For the caller to fill whole. Lines must be created in order.
  Line create(Bytes frame, int number, Reach reach = Reach::whole_line);
  /// The same, from the words that `fill(Words)` writes as they travel.
  template <class Fill>
  Line create(Bytes frame, int number, Fill&& fill) {
    const Line line = create(frame, number);
    fill(multiplex_);
    part_links(multiplex_, line);
    return line;
  }
  /// Stores the line that is being edited or created.
  void commit();

  /// Calls `visit(const ConstLine&)` for each line in order.
  template <class Visit>
  void for_each_line(ConstBytes frame, Visit&& visit) {
    check_size(frame);
    select(frame, 1);
    for (int number = 1; number <= total_lines_; ++number) visit(read(frame, number));
  }

 private:
  /// Points `multiplex_` at the line's words in the frame, or at scratch if they are packed.
  void open(Bytes frame, int number, Reach reach);
  Line line();
  /// The words of `multiplex_` whose links are apart.
  Words parted() const { return multiplex_.first(multiplex_.size() - woven_.words.size()); }
  std::size_t first_word() const { return (number_ - selected_.first) * line_words_; }

  Format format_;
  LineLayout layout_;
  int total_lines_;
  LineRange selected_;
  std::size_t line_words_;
  AlignedWords unpacked_;
  std::size_t link_pitch_;
  AlignedWords apart_;  ///< Each link ends on a cache line, and so its active words begin on one.

  // Of the open line.
  Bytes frame_;
  int number_ = 0;
  Words multiplex_;
  WovenWords woven_;
  Words to_pack_;    ///< Empty if the frame holds words as they are.
  Words to_stream_;  ///< Its place in the frame, if it is to go there past the caches.
};

}  // namespace sdi
