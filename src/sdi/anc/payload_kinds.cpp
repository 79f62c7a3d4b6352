#include "sdi/anc/payload_kinds.h"

#include <algorithm>
#include <array>

namespace sdi {

const PayloadKind& payload_kind(std::uint8_t code) {
  using enum PayloadKind::Layout;
  static constexpr auto kKinds = std::to_array<PayloadKind>({
      {0x81, "SD on 270 Mb/s", sd},
      {0x82, "SD on two links", sd, 2},
      {0x84, "720 lines on 1.5G", none},
      {0x85, "1080 lines on 1.5G", split},
      {0x87, "1080 lines on two 1.5G links", split, 2},
      {0x88, "720 lines on 3G level A", plain, 0, true},
      {0x89, "1080 lines on 3G level A", plain, 0, true},
      {0x8A, "1080 lines on 3G level B", split, 2},
      {0x8B, "two 720-line signals on 3G level B", none},
      {0x8C, "two 1080-line signals on 3G level B", split},
      {0x94, "1080 lines on two 3G level A links", plain, 2, true, false},
      {0x95, "1080 lines on two 3G level B links", split, 4, false, false},
      {0x96, "2160 lines on two 3G links", split, 4},
      {0x97, "2160 lines on four 3G level A links", plain, 4, true},
      {0x98, "2160 lines on four 3G level B links", split, 0, false, false},
      {0xC0, "2160 lines on 6G", plain},
      {0xC1, "1080 lines on 6G", plain, 0, false, false},
      {0xCE, "2160 lines on 12G", plain, 0, true},
      {0xCF, "1080 lines on 12G", plain, 0, true, false},
      {0xD0, "4320 lines on two 12G links", plain, 0, true, false},
      {0xD1, "2160 lines on two 12G links", plain, 0, true, false},
      {0xD2, "4320 lines on four 12G links", plain, 0, true, false},
  });
  static constexpr PayloadKind kUnknown;
  const auto* const found = std::ranges::find(kKinds, code, &PayloadKind::code);
  return found != kKinds.end() ? *found : kUnknown;
}

}  // namespace sdi
