#include "sdi/capture/foreign_input.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "sdi/pins/pin_reader.h"
#include "sdi/receiver/hex_reader.h"

namespace sdi {

std::optional<std::string> advice_on_foreign_input(ConstBytes opening) {
  const std::string_view head(reinterpret_cast<const char*>(opening.data()), opening.size());
  const auto has_at = [&](std::size_t place, std::initializer_list<std::string_view> signatures) {
    return head.size() > place && std::ranges::any_of(signatures, [&](std::string_view signature) {
             return head.substr(place).starts_with(signature);
           });
  };
  if (has_at(0, {"\x1F\x8B\x08", "\3757zXZ", "\x28\xB5\x2F\xFD", "BZh", "PK\3\4"}))
    return "It is compressed: unpack it first.";
  if (has_at(8, {"WAVE"})) return "It is a WAV file: wavparse ! j182dec reads analogue component waveforms.";
  if (has_at(4, {"ftyp"}) || has_at(8, {"AVI "}) || has_at(0, {"\x1A\x45\xDF\xA3", "\x89PNG"}))
    return "It is an ordinary media file: bt656enc and bt1120sdi make words from its pictures.";
  if (has_at(0, {"\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\x4D\x3C\xB2\xA1", "\xA1\xB2\x3C\x4D", "\n\r\r\n"}))
    return "It is a packet capture: pcapparse ! rtphbrmtdepay reads ST 2022-6.";
  if (pins::recognise_pin_text(opening))
    return "It holds the levels of pins: sdipinsparse reads it, and has properties that name them.";
  if (is_text(opening, true).value_or(false))
    return "It is text, and holds no timing references as hexadecimal words. Binary and decimal are not "
           "read.";
  return std::nullopt;
}

}  // namespace sdi
