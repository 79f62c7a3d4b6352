#pragma once

#include "sdi/picture/row_coder.h"

namespace sdi {

// A 2160-line picture travels as four 1080-line sub-images (BT.2077). In either division, sub-images 1 and 2
// share one row on each line, and 3 and 4 another.

/// The row that `link` carries a half of, on the line that has row `sub_row` of each sub-image.
constexpr int row_of_sub_image(Division division, int sub_row, int link) {
  return division == Division::square ? sub_row + link / 2 * 1080 : 2 * sub_row + link / 2;
}

/// These wrap `whole`, which codes a full-width row as if for one link, and share each row between two links.
std::unique_ptr<RowSender> sender_to_sub_images(const Format& format, std::unique_ptr<RowSender> whole);
std::unique_ptr<RowTaker> taker_from_sub_images(const Format& format, std::unique_ptr<RowTaker> whole);

}  // namespace sdi
