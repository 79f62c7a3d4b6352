#pragma once

#include "sdi/anc/edh_crc.h"
#include "sdi/anc/packet.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// The flags of one of a packet's three sets (BT.1304).
enum EdhFlag : std::uint8_t {
  kEdhErrorHere = 0x04,      ///< edh
  kEdhErrorAlready = 0x08,   ///< eda
  kEdhFaultHere = 0x10,      ///< idh
  kEdhFaultAlready = 0x20,   ///< ida
  kEdhUnknownStatus = 0x40,  ///< ues
};

/// What an error detection and handling packet says of the field before it.
struct EdhReport {
  static constexpr std::size_t kWords = 23;

  std::optional<std::uint16_t> active_picture_crc;
  std::optional<std::uint16_t> full_field_crc;
  std::uint8_t ancillary_flags = 0;
  std::uint8_t active_picture_flags = 0;
  std::uint8_t full_field_flags = 0;

  static std::optional<EdhReport> from(const Packet& packet);
  Packet packet() const;
  std::uint8_t any_flags() const { return ancillary_flags | active_picture_flags | full_field_flags; }
  bool operator==(const EdhReport&) const = default;
};

constexpr bool is_edh_did(Word did) { return (did & 0xFF) == 0xF4; }

/// The standard 525-line and 625-line modes.
bool has_edh(const Format& format);
/// Whether the horizontal blanking of `line` ends with the packet.
bool is_edh_line(const Format& format, int line);
/// The packet that ends a line's horizontal blanking, if it is there and whole.
std::optional<EdhReport> read_edh(const ConstLine& line, int link);
void write_edh(const EdhReport& report, const Line& line, int link);

/// The CRCs of consecutive lines. In formats without EDH, this and the classes below do nothing.
class EdhFields {
 public:
  explicit EdhFields(const Format& format);

  /// True on the lines that carry the packet.
  bool cover(const ConstLine& line);
  /// The CRCs of the last field, where all their lines were covered.
  EdhReport report(int link) const;
  /// The next line does not follow the last.
  void forget();

 private:
  struct Sum {
    EdhCrc crc;
    bool is_whole = false;
  };
  struct LinkSums {
    Sum active_picture;
    Sum full_field;
  };

  int total_lines_;
  std::vector<LinkSums> links_;
  int next_line_ = 0;
};

/// Checks consecutive lines against the EDH packets among them. It costs nothing until it has seen a packet.
class EdhChecker {
 public:
  /// `format.packing` is the packing that the words came in.
  explicit EdhChecker(const Format& format);

  /// A wrong CRC is one fault, on the packet's line.
  void check(const ConstLine& line, Faults& faults);
  /// The next line does not follow the last.
  void forget() { fields_.forget(); }

  /// The packet on the line just checked, if it had one.
  const std::optional<EdhReport>& received(int link) const { return received_[link]; }
  /// That packet as a relay sends it on: its flags moved to "already", and "here" set where a CRC was wrong.
  const EdhReport& relayed(int link) const { return relayed_[link]; }

 private:
  void compare(const EdhReport& sent, int line, int link, Faults& faults);

  Format format_;
  EdhFields fields_;
  bool has_seen_packet_ = false;
  bool has_all_bits_;
  std::array<std::optional<EdhReport>, kMaxLinks> received_;
  std::array<EdhReport, kMaxLinks> relayed_;
};

/// Puts EDH packets into consecutive lines, which must be otherwise finished.
class EdhWriter {
 public:
  /// `format.packing` is the packing that the words will leave in.
  explicit EdhWriter(const Format& format) : fields_(format) {}

  void write(const Line& line);
  /// Rewrites the packet, if one came, of a line that `checker` has just checked and that may have changed.
  void renew(const Line& line, const EdhChecker& checker);
  /// The next line does not follow the last.
  void forget() { fields_.forget(); }

 private:
  EdhFields fields_;
  bool is_renewing_ = false;
};

}  // namespace sdi
