#pragma once

#include "sdi/picture/row_coder.h"

namespace sdi {

// Every mapping but 10-bit 4:2:2 goes through rows of components, which a WordLayout lays on words.

std::unique_ptr<RowSender> sender_of_components(const Format& format, const ConstPicture& picture,
                                                const ConstPictureExtras& extras);
std::unique_ptr<RowTaker> taker_of_components(const Format& format, const Picture& picture,
                                              const PictureExtras& extras);

/// The key of a signal that has none.
void make_key_white(const Format& format, const Picture& key);

}  // namespace sdi
