// ST 2022-6 in a pcap or pcapng file.

#include <fmt/core.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <cstdio>

#include "sdi/rtp/depacketizer.h"
#include "tools/sdi-probe/container.h"

namespace sdi::probe {
namespace {

unsigned big_endian_16(ConstBytes bytes, std::size_t at) { return bytes[at] << 8 | bytes[at + 1]; }

/// Empty unless the frame carries IP.
ConstBytes ip_packet_in(ConstBytes frame, int link_type) {
  const auto after = [&](std::size_t bytes) { return frame.subspan(std::min(bytes, frame.size())); };
  if (link_type == DLT_NULL || link_type == DLT_LOOP) return after(4);
  if (link_type == DLT_LINUX_SLL2) return after(20);
  if (link_type != DLT_EN10MB && link_type != DLT_LINUX_SLL) return frame;
  for (std::size_t at = link_type == DLT_EN10MB ? 12 : 14; at + 2 <= frame.size(); at += 4) {
    const unsigned type = big_endian_16(frame, at);
    if (type == 0x0800 || type == 0x86DD) return after(at + 2);
    const bool is_vlan_tag = type == 0x8100 || type == 0x88A8;
    if (!is_vlan_tag) break;
  }
  return {};
}

struct UdpDatagram {
  std::vector<std::uint8_t> address;  ///< Of the destination.
  unsigned port = 0;
  std::size_t length = 0;  ///< Of the payload as it was sent.
  ConstBytes payload;
};

std::optional<UdpDatagram> udp_in(ConstBytes ip) {
  constexpr std::uint8_t kUdp = 17;
  constexpr std::size_t kUdpHeader = 8;
  if (ip.size() < 40) return std::nullopt;
  const bool is_v4 = ip[0] >> 4 == 4 && ip[9] == kUdp && (big_endian_16(ip, 6) & 0x1FFF) == 0;
  const bool is_v6 = ip[0] >> 4 == 6 && ip[6] == kUdp;
  const std::size_t header = is_v4 ? 4 * (ip[0] & 0xFU) : 40;
  if ((!is_v4 && !is_v6) || ip.size() < header + kUdpHeader) return std::nullopt;
  const ConstBytes address = is_v4 ? ip.subspan(16, 4) : ip.subspan(24, 16);
  const std::size_t length = std::max<std::size_t>(big_endian_16(ip, header + 4), kUdpHeader) - kUdpHeader;
  const ConstBytes rest = ip.subspan(header + kUdpHeader);
  return UdpDatagram{{address.begin(), address.end()},
                     big_endian_16(ip, header + 2),
                     length,
                     rest.first(std::min(length, rest.size()))};
}

/// Follows the first flow whose datagrams have the size and headers of ST 2022-6.
class PacketCapture : public Container {
 public:
  PacketCapture(InputFile& file, bool is_pcapng) : file_(&file), is_pcapng_(is_pcapng) {
    const cookie_io_functions_t functions{
        .read = [](void* cookie, char* to, std::size_t size) noexcept -> ssize_t {
          try {
            return static_cast<ssize_t>(
                static_cast<InputFile*>(cookie)->read({reinterpret_cast<std::uint8_t*>(to), size}));
          } catch (const Error&) {
            return -1;
          }
        }};
    FILE* const stream = fopencookie(&file, "r", functions);
    if (stream == nullptr) throw std::bad_alloc();
    std::setvbuf(stream, stream_buffer_.data(), _IOFBF, stream_buffer_.size());
    std::array<char, PCAP_ERRBUF_SIZE> reason{};
    pcap_.reset(pcap_fopen_offline(stream, reason.data()));
    if (pcap_) return;
    std::fclose(stream);
    throw Error(fmt::format("Cannot read the packets in {}: {}.", shell_quoted(file.path()), reason.data()));
  }

  bool is_transport() const override { return true; }

  void feed(Receiver& receiver) override {
    for (ConstBytes rtp = next_datagram(); !rtp.empty(); rtp = next_datagram())
      depacketizer_.push(rtp, receiver);
    depacketizer_.finish(receiver);
  }

  /// The payloads as they lie in the file, less the padding that ends each frame.
  ConstBytes next() override {
    for (ConstBytes rtp = next_datagram(); !rtp.empty(); rtp = next_datagram()) {
      const HbrmtDatagram datagram = parse_hbrmt(rtp).value_or(HbrmtDatagram{});
      const std::optional<Format> format =
          datagram.ends_frame ? hbrmt_format_of(datagram.code) : std::nullopt;
      const std::size_t size =
          std::min(format ? HbrmtCut(*format).last_bytes : kHbrmtPayloadBytes, datagram.payload.size());
      if (size > 0) return datagram.payload.first(size);
    }
    return {};
  }

  void describe(StreamReport& report) const override {
    report.container = is_pcapng_ ? "ST 2022-6 in pcapng" : "ST 2022-6 in pcap";
    const HbrmtDepacketizer::Counts counts = depacketizer_.counts();
    report.add_note(fmt::format(
        "{} datagrams to port {}: {} lost, {} out of order, {} doubled, {} cut short.", counts.datagrams,
        port_, counts.lost, counts.reordered, counts.duplicates, counts.truncated));
    if (others_ > 0) report.add_note(fmt::format("{} packets of other traffic were passed over.", others_));
    if (is_cut_) report.add_note("The file breaks off inside a packet.");
  }

  std::string source_pipeline(const Signal& /*signal*/, const std::string& properties) const override {
    // pcapparse reads only the older format.
    const std::string source =
        is_pcapng_ ? fmt::format("tcpdump -r {} -w - | gst-launch-1.0 fdsrc", shell_quoted(file_->path()))
                   : launch_source(*file_);
    const std::string address =
        others_ > 0 && address_.size() == 4
            ? fmt::format(" dst-ip={}.{}.{}.{}", address_[0], address_[1], address_[2], address_[3])
            : "";
    return fmt::format(
        "{} ! pcapparse{} dst-port={} ! application/x-rtp,media=video,clock-rate=27000000,"
        "encoding-name=SMPTE2022-6 ! rtphbrmtdepay{}",
        source, address, port_, properties);
  }

 private:
  /// Empty at the end.
  ConstBytes next_datagram() {
    pcap_pkthdr* header = nullptr;
    const u_char* data = nullptr;
    int status = 0;
    while (!is_cut_ && (status = pcap_next_ex(pcap_.get(), &header, &data)) == 1) {
      const std::optional<UdpDatagram> udp =
          udp_in(ip_packet_in({data, header->caplen}, pcap_datalink(pcap_.get())));
      if (udp && address_.empty() && looks_like_hbrmt(*udp)) {
        address_ = udp->address;
        port_ = udp->port;
      }
      if (udp && udp->port == port_ && udp->address == address_ && !udp->payload.empty()) return udp->payload;
      ++others_;
    }
    is_cut_ |= status == PCAP_ERROR;
    if (address_.empty())
      throw Error(
          fmt::format("None of the {} packets in {} is ST 2022-6.", others_, shell_quoted(file_->path())));
    return {};
  }

  static bool looks_like_hbrmt(const UdpDatagram& udp) {
    const std::optional<HbrmtDatagram> datagram = parse_hbrmt(udp.payload);
    return datagram && udp.length - (datagram->payload.data() - udp.payload.data()) == kHbrmtPayloadBytes;
  }

  struct Close {
    void operator()(pcap_t* pcap) const { pcap_close(pcap); }
  };

  InputFile* file_;
  bool is_pcapng_;
  std::vector<char> stream_buffer_ = std::vector<char>(std::size_t{256} * 1024);
  std::unique_ptr<pcap_t, Close> pcap_;
  HbrmtDepacketizer depacketizer_;
  std::vector<std::uint8_t> address_;
  unsigned port_ = 0;
  std::uint64_t others_ = 0;
  bool is_cut_ = false;
};

}  // namespace

std::unique_ptr<Container> open_packet_capture(InputFile& file) {
  const ConstBytes start = file.opening();
  if (start.size() < 4) return nullptr;
  const std::uint32_t magic = big_endian_16(start, 0) << 16 | big_endian_16(start, 2);
  constexpr std::uint32_t kPcapng = 0x0A0D0D0A;
  // Microseconds and nanoseconds, in both byte orders.
  constexpr std::array<std::uint32_t, 4> kPcap{0xA1B2C3D4, 0xD4C3B2A1, 0xA1B23C4D, 0x4D3CB2A1};
  if (magic != kPcapng && std::ranges::count(kPcap, magic) == 0) return nullptr;
  return std::make_unique<PacketCapture>(file, magic == kPcapng);
}

}  // namespace sdi::probe
