#include "sdi/anc/payload_kinds.h"

#include <algorithm>
#include <array>

namespace sdi {

const PayloadKind& payload_kind(std::uint8_t code) {
  using enum PayloadKind::Layout;
  constexpr auto kRefused = [](std::uint8_t byte, std::string_view name) {
    return PayloadKind{.code = byte, .name = name, .is_decoded = false};
  };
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
      kRefused(0x83, "SD on 540 Mb/s"),
      kRefused(0x86, "SD on 1.5G"),
      kRefused(0x8D, "two SD signals on 3G level B"),
      kRefused(0x8E, "stereoscopic 720 lines on 3G level B"),
      kRefused(0x8F, "stereoscopic 1080 lines on 3G level B"),
      kRefused(0x90, "1080 lines on four 1.5G links"),
      kRefused(0x91, "stereoscopic 720 lines on 3G level A"),
      kRefused(0x92, "stereoscopic 1080 lines on 3G level A"),
      kRefused(0x93, "stereoscopic 1080 lines on two 3G level B links"),
      kRefused(0x99, "stereoscopic 1080 lines on four 3G level A links"),
      kRefused(0x9A, "stereoscopic 1080 lines on four 3G level B links"),
      kRefused(0x9B, "stereoscopic 2160 lines on four 3G links"),
      kRefused(0xA0, "1080 lines on eight 1.5G links"),
      kRefused(0xA1, "2160 lines on 10G"),
      kRefused(0xA2, "4320 lines on 10G"),
      kRefused(0xA5, "2160 lines on 10G"),
      kRefused(0xA6, "4320 lines on 10G"),
      kRefused(0xB0, "VC-2 on 1.5G"),
      kRefused(0xB1, "stereoscopic HD on two 1.5G links"),
      kRefused(0xB2, "VC-2 on 270 Mb/s"),
      kRefused(0xB3, "4K cinema on 10G"),
      kRefused(0xB4, "2048x1556 on two 1.5G links"),
      kRefused(0xB5, "2048x1556 on 3G"),
      kRefused(0xC2, "another mapping of 6G"),
      kRefused(0xC3, "another mapping of 6G"),
      kRefused(0xC4, "another mapping of 6G"),
      kRefused(0xC5, "another mapping of 6G"),
      kRefused(0xD3, "another mapping of 12G"),
  });
  static constexpr PayloadKind kUnknown;
  const auto* const found = std::ranges::find(kKinds, code, &PayloadKind::code);
  return found != kKinds.end() ? *found : kUnknown;
}

}  // namespace sdi
