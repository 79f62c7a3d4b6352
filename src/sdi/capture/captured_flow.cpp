// ST 2022-6 in a pcap or pcapng file, and a list of the ST 2110 flows beside it.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "sdi/capture/formats.h"
#include "sdi/capture/packet_file.h"
#include "sdi/rtp/depacketizer.h"
#include "sdi/rtp/hbrmt.h"

namespace sdi {
namespace {

bool looks_like_hbrmt(const UdpDatagram& udp) {
  const std::optional<HbrmtDatagram> datagram = parse_hbrmt(udp.payload);
  return datagram && udp.length - (datagram->payload.data() - udp.payload.data()) == kHbrmtPayloadBytes;
}

/// Follows the first flow to send a run of ST 2022-6 datagrams, until it falls silent and another goes on.
class CapturedFlow : public FormatReader {
 public:
  void connect(Receiver& receiver) override {
    if (std::exchange(receiver_, &receiver) == nullptr) receiver.expect(InputKind::words, Packing::packed_be);
  }

  ConstBytes read(ConstBytes file) override {
    bytes_.clear();
    file_.push(file, [this](const UdpDatagram& udp) { sort(udp); });
    return bytes_;
  }

  std::optional<ConstBytes> read_rest() override {
    if (std::exchange(has_ended_, true)) return std::nullopt;
    bytes_.clear();
    const auto size_of = [](const auto& rival) { return rival.second.size(); };
    const auto longest = std::ranges::max_element(rivals_, {}, size_of);
    if (longest != rivals_.end() && size_of(*longest) > taken_) follow(longest->first);
    if (receiver_ != nullptr) depacketizer_.finish(*receiver_);
    return bytes_;
  }

  CaptureFindings findings() const override {
    CaptureFindings findings{.input = InputKind::words, .packing = Packing::packed_be};
    findings.advice = flow_ ? "Its datagrams hold no timing references."
                            : fmt::format("None of its {} packets is ST 2022-6.", file_.packets());
    for (const auto& [destination, survey] : surveys_) {
      std::optional<st2110::FlowSummary> flow = survey.summary();
      if (flow) findings.flows.emplace_back(std::move(*flow)).destination = destination.text();
    }
    if (!flow_ && !findings.flows.empty()) {
      findings.advice =
          "It holds ST 2110, which sdi-probe lists, and pcapparse and the rtp2110 elements read.";
      return findings;
    }
    const HbrmtDepacketizer::Counts counts = depacketizer_.counts();
    findings.notes.push_back(fmt::format(
        "{} datagrams to port {}: {} lost, {} out of order, {} doubled, {} cut short.", counts.datagrams,
        flow_ ? flow_->port : 0, counts.lost, counts.reordered, counts.duplicates, counts.truncated));
    if (const std::uint64_t others = file_.packets() - taken_; others > 0)
      findings.notes.push_back(fmt::format("{} packets of other traffic were passed over.", others));
    if (has_ended_ && file_.is_cut()) findings.warnings.emplace_back("The file breaks off inside a packet.");
    return findings;
  }

 private:
  void sort(const UdpDatagram& udp) {
    constexpr std::size_t kFirstRun = 64;
    // More than two frames at 3 Gb/s, which a sender may send in one burst.
    constexpr std::size_t kTakeoverRun = 20'000;
    if (udp.destination == flow_ || waiting_ > 2 * kTakeoverRun) forget_rivals();
    if (udp.destination == flow_) return take(udp.payload);
    if (!looks_like_hbrmt(udp)) return survey(udp);
    auto& run = rivals_[udp.destination];
    run.emplace_back(udp.payload.begin(), udp.payload.end());
    ++waiting_;
    if (run.size() >= (flow_ ? kTakeoverRun : kFirstRun)) follow(udp.destination);
  }

  void survey(const UdpDatagram& udp) {
    constexpr std::size_t kMostFlows = 128;
    const std::optional<RtpPacket> packet = parse_rtp(udp.payload);
    if (!packet || (surveys_.size() == kMostFlows && !surveys_.contains(udp.destination))) return;
    surveys_[udp.destination].add(*packet, packet->payload.size() + udp.length - udp.payload.size(),
                                  udp.time);
  }

  void follow(UdpDatagram::Destination flow) {
    flow_ = flow;
    for (const auto& datagram : rivals_[flow]) take(datagram);
    forget_rivals();
  }

  void forget_rivals() {
    rivals_.clear();
    waiting_ = 0;
  }

  void take(ConstBytes rtp) {
    ++taken_;
    if (receiver_ != nullptr) return depacketizer_.push(rtp, *receiver_);
    // The payloads as they lie in the file, less the padding that ends each frame.
    const HbrmtDatagram datagram = parse_hbrmt(rtp).value_or(HbrmtDatagram{});
    const std::optional<Format> format = datagram.ends_frame ? hbrmt_format_of(datagram.code) : std::nullopt;
    const ConstBytes words = datagram.payload.first(
        std::min(format ? HbrmtCut(*format).last_bytes : kHbrmtPayloadBytes, datagram.payload.size()));
    bytes_.insert(bytes_.end(), words.begin(), words.end());
  }

  PacketFile file_;
  HbrmtDepacketizer depacketizer_;
  Receiver* receiver_ = nullptr;
  std::optional<UdpDatagram::Destination> flow_;
  /// What other flows have sent since the last datagram of this one.
  std::map<UdpDatagram::Destination, std::vector<std::vector<std::uint8_t>>> rivals_;
  std::map<UdpDatagram::Destination, st2110::FlowSurvey> surveys_;
  std::size_t waiting_ = 0;
  std::uint64_t taken_ = 0;
  std::vector<std::uint8_t> bytes_;
  bool has_ended_ = false;
};

}  // namespace

std::unique_ptr<FormatReader> open_packets(const pins::PinOptions& /*options*/) {
  return std::make_unique<CapturedFlow>();
}

}  // namespace sdi
