#include "tests/bench/targets.h"

#include <fmt/core.h>

#include <optional>
#include <vector>

namespace sdi::bench {
namespace {

using Rows = std::vector<std::string>;

struct Target {
  const char* name;
  double limit;
  Rows rows;     ///< Their costs are added.
  Rows against;  ///< If there are none, the ratio is to the unit itself.
  double (*unit)(const Cost&) = [](const Cost& cost) { return cost.seconds; };
};

double word_for_word(const Cost& cost) { return cost.memcpys; }
double share_of_a_core(const Cost& cost) { return 1 / cost.real_time; }

std::vector<Target> targets() {
  const std::string to_wire = " v210 -> serial bits";
  const std::string from_wire = " serial bits -> v210";
  const auto both_ways = [&](const std::string& mode, const std::string& how) {
    return Rows{mode + to_wire + how, mode + from_wire + how};
  };
  const Rows hd_slices = both_ways("1080i5994", " in slices");
  const Rows uhd_slices = both_ways("2160p5994", " in slices");
  return {
      {"To the wire and back: slices / whole frames", 0.75, hd_slices, both_ways("1080i5994", "")},
      {"In slices, word for word: 2160p5994 / 1080i5994", 1.2, uhd_slices, hd_slices, word_for_word},
      {"2160p5994 to the wire / real time", 1, {uhd_slices[0]}, {}, share_of_a_core},
      {"2160p5994 from the wire / real time", 1, {uhd_slices[1]}, {}, share_of_a_core},
      {"To words and back, word for word: 2160p5994 / 1080i5994",
       1.5,
       {"2160p5994 v210 -> words", "2160p5994 words -> v210"},
       {"1080i5994 v210 -> words", "1080i5994 words -> v210"},
       word_for_word},
      {"Split and join / M", 4, {"dual-link split and join"}, {}, word_for_word},
      {"filesrc ! sdiparse: blocks of 4 KiB / 1 MiB",
       1.5,
       {"filesrc in blocks of 4 KiB ! sdiparse"},
       {"filesrc in blocks of 1024 KiB ! sdiparse"}},
      {"625i50 to words and back: with EDH / without",
       1.3,
       {"625i50 v210 -> words", "625i50 words -> v210"},
       {"625i50 v210 -> words, without EDH", "625i50 words -> v210, without EDH"}},
      {"RGB to words and back: full range / narrow",
       1.3,
       {"dual-link GBR_10LE -> words", "dual-link words -> GBR_10LE"},
       {"dual-link GBR_10LE narrow -> words", "dual-link words -> GBR_10LE narrow"}},
      {"j182sync: 120 MHz / the pixel clock",
       3,
       {"j182 1080i5994 v210 -> S16LE at 120 MHz"},
       {"j182 1080i5994 v210 -> S16LE"}},
      {"j182dec: 120 MHz / the pixel clock",
       3,
       {"j182 1080i5994 S16LE at 120 MHz -> v210"},
       {"j182 1080i5994 S16LE -> v210"}},
      {"ST 2022-6: sdiudpsink / udpsink",
       0.25,
       {"network: rtphbrmtpay ! sdiudpsink"},
       {"network: rtphbrmtpay ! udpsink"}},
      {"ST 2022-6: sdiudpsrc / udpsrc",
       0.25,
       {"network: sdiudpsrc ! rtphbrmtdepay"},
       {"network: udpsrc ! rtphbrmtdepay"}},
      {"ST 2110 pictures there and back / rtpvrawpay and depay",
       0.3,
       {"network: UYVP ! rtp2110videopay ! rtp2110videodepay"},
       {"network: UYVP ! rtpvrawpay mtu=1220 ! rtpvrawdepay"}},
      {"To the wire: SSE4 without CLMUL / AVX2", 4, {"sse4" + to_wire}, {"avx2" + to_wire}},
      {"From the wire: SSE4 without CLMUL / AVX2", 4, {"sse4" + from_wire}, {"avx2" + from_wire}},
      {"To the wire: AVX-512 without wide CLMUL / AVX2", 1, {"avx512" + to_wire}, {"avx2" + to_wire}},
  };
}

std::optional<double> total(const Target& target, const Rows& names,
                            const std::map<std::string, Cost>& rows) {
  double sum = names.empty() ? 1 : 0;
  for (const std::string& name : names) {
    const auto row = rows.find(name);
    if (row == rows.end()) return std::nullopt;
    sum += target.unit(row->second);
  }
  return sum;
}

}  // namespace

void print_targets(const std::map<std::string, Cost>& rows) {
  fmt::print("\n{:<60}{:>8}{:>8}\n", "Target", "ratio", "limit");
  for (const Target& target : targets()) {
    const auto cost = total(target, target.rows, rows);
    const auto base = total(target, target.against, rows);
    if (!cost || !base) {
      if (cost || (base && !target.against.empty())) fmt::print("{:<76}  a row is missing\n", target.name);
      continue;
    }
    const double ratio = *cost / *base;
    fmt::print("{:<60}{:>8.2f}{:>8.2f}  {}\n", target.name, ratio, target.limit,
               ratio <= target.limit ? "holds" : "MISSED");
  }
}

}  // namespace sdi::bench
