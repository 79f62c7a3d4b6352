// Prints the CPU time of each path as a multiple of memcpy and of real time. Takes --benchmark_filter=REGEX.

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <cstdio>

#include "sdi/kernels/isa.h"
#include "tests/bench/targets.h"

namespace sdi::bench {

namespace {

class Table : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override {
    fmt::print("Instruction set: {}. M is a memcpy of as many 16-bit words as the frame has.\n\n",
               name_of(active_isa()));
    fmt::print("{:<58}{:>10}{:>8}{:>13}\n", "Path", "ms/frame", "M", "x real time");
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      const Cost cost{run.real_accumulated_time, run.counters.at("memcpys").value,
                      run.counters.at("real_time").value};
      rows_[run.run_name.function_name] = cost;
      fmt::print("{:<58}{:>10.3f}{:>8.2f}{:>13.1f}\n", run.run_name.function_name, 1e3 * cost.seconds,
                 cost.memcpys, cost.real_time);
    }
    std::fflush(stdout);
  }

  void Finalize() override { print_targets(rows_); }

 private:
  std::map<std::string, Cost> rows_;
};

}  // namespace
}  // namespace sdi::bench

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  sdi::bench::Table table;
  benchmark::RunSpecifiedBenchmarks(&table);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
