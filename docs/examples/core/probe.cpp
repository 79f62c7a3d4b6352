// The core library alone: prints the mode and the faults of each frame in a file of words or wire bits.
//
//   c++ -std=c++20 probe.cpp $(pkg-config --cflags --libs gst-sdi-core) -o probe && ./probe dump.bin

#include <sdi/receiver/receiver.h>

#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

namespace {

class Printer : public sdi::FrameSink {
 public:
  sdi::FrameMemory open_frame(const sdi::Signal& signal) override {
    words_.resize(sdi::packed_size(sdi::Packing::u16le, signal.format.frame_words()));
    return {words_, sdi::Packing::u16le};
  }

  // An sdi::Decoder would take the picture from frame.memory here.
  void deliver(const sdi::ReceivedFrame& frame) override {
    std::printf("frame %d: %s\n", frames_++, std::string(frame.signal.format.mode.name).c_str());
    for (const sdi::Fault& fault : frame.faults) report(fault);
  }

  void report(const sdi::Fault& fault) override { std::printf("  %s\n", sdi::describe(fault).c_str()); }

 private:
  std::vector<std::uint8_t> words_;
  int frames_ = 0;
};

}  // namespace

int main(int argc, char** argv) try {
  std::ifstream file(argc == 2 ? argv[1] : "", std::ios::binary);
  if (!file) throw sdi::Error("Give the name of a file that can be read.");

  Printer printer;
  sdi::Receiver receiver({}, printer);
  std::vector<std::uint8_t> block(1 << 18);
  while (file.read(reinterpret_cast<char*>(block.data()), std::ssize(block)) || file.gcount() > 0) {
    receiver.push(std::span(block).first(file.gcount()));
  }
  receiver.finish();
  if (!receiver.has_found_signal()) throw sdi::Error("There is no signal in the file.");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
