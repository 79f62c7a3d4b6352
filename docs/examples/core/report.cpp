// Prints the analyser's report on a capture file of a simulator, a logic analyser or a network.
//
//   c++ -std=c++20 report.cpp $(pkg-config --cflags --libs gst-sdi-capture) -o report && ./report bus.vcd

#include <sdi/analysis/analyzer.h>
#include <sdi/capture/capture_reader.h>

#include <fstream>
#include <iostream>
#include <vector>

int main(int argc, char** argv) try {
  std::ifstream file(argc == 2 ? argv[1] : "", std::ios::binary);
  if (!file) throw sdi::Error("Give the name of a file that can be read.");

  sdi::Analyzer analyzer;
  sdi::CaptureReader reader;
  std::vector<std::uint8_t> block(1 << 18);
  while (file.read(reinterpret_cast<char*>(block.data()), std::ssize(block)) || file.gcount() > 0)
    reader.push(std::span(block).first(file.gcount()), analyzer.receiver());
  reader.finish(analyzer.receiver());
  analyzer.finish();
  if (!analyzer.signal()) throw sdi::Error("There is no signal in the file. " + reader.advice());
  std::cout << analyzer.text();
  return analyzer.fault_count() == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
