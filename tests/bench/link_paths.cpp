#include <fmt/core.h>

#include "tests/bench/measure.h"

namespace sdi::bench {
namespace {

constexpr const char* kLinkHdFields = "width=1920,height=1080,framerate=30000/1001";

struct CodecPair {
  const char* name;
  const char* encoder;
  const char* decoder;
  const char* fields;
  double seconds;
  double size;
  int frames;
};

void add_both_ways(const CodecPair& codec, const char* format, const char* colorimetry = nullptr) {
  const std::string pixels =
      fmt::format("video/x-raw,format={}{}{}", format, colorimetry != nullptr ? ",colorimetry=" : "",
                  colorimetry != nullptr ? colorimetry : "");
  const std::string name = fmt::format("{}{}", format, colorimetry != nullptr ? " narrow" : "");
  const std::string pictures = fmt::format("videotestsrc num-buffers=1 ! {},{}", pixels, codec.fields);
  add_path({fmt::format("{} {} -> words", codec.name, name), pictures, codec.encoder, codec.seconds,
            codec.size, codec.frames});
  add_path({fmt::format("{} words -> {}", codec.name, name), fmt::format("{} ! {}", pictures, codec.encoder),
            fmt::format("{} ! {}", codec.decoder, pixels), codec.seconds, codec.size, codec.frames});
}

bool add_link_paths() {
  const CodecPair hd{"dual-link", "bt1120sdi", "bt1120dec", kLinkHdFields, kHdFrameSeconds, 2, 100};
  for (const char* const format : {"Y444_10LE", "A444_10LE", "A422_10LE", "GBR_10LE", "GBRA_10LE", "r210",
                                   "Y444_12LE", "GBR_12LE", "I422_12LE", "AYUV", "Y444", "RGBA"})
    add_both_ways(hd, format);
  add_both_ways(hd, "GBR_10LE", "2:1:5:1");

  const CodecPair bus{"30-bit bus", "bt1120enc", "bt1120dec", kLinkHdFields, kHdFrameSeconds, 1.5, 100};
  for (const char* const format : {"GBR_10LE", "A422_10LE"}) add_both_ways(bus, format);

  const CodecPair sd{"bt799", "bt799mux",  "bt799demux", "width=720,height=576,framerate=25/1",
                     0.04,    2 * kSdSize, 500};
  for (const char* const format : {"Y444_10LE", "GBRA_10LE"}) add_both_ways(sd, format);

  // Each picture that goes in is half a frame of two links.
  const std::string fast =
      "videotestsrc num-buffers=2 ! video/x-raw,format=v210,width=1920,height=1080,framerate=60000/1001";
  const std::string encoder = "bt1120sdi ! video/x-sdi,links=2";
  add_path({"dual-link 1080p5994 v210 -> words", fast, encoder, kHdFrameSeconds / 2});
  add_path({"dual-link 1080p5994 words -> v210", fast + " ! " + encoder,
            "bt1120dec ! video/x-raw,format=v210", kHdFrameSeconds, 2, 100});
  add_path({"dual-link split and join", fast + " ! " + encoder,
            "sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! j.sink_b sdilinkjoin name=j", kHdFrameSeconds,
            2, 100});
  add_path({"four cables split and join",
            "videotestsrc num-buffers=1 ! "
            "video/x-raw,format=v210,width=3840,height=2160,framerate=60000/1001 ! bt2077sdi",
            "sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! j.sink_b s.src_c ! j.sink_c s.src_d ! j.sink_d "
            "sdilinkjoin name=j",
            kHdFrameSeconds / 2, 4, 50});
  return true;
}

const bool kHasLinkPaths = add_link_paths();

}  // namespace
}  // namespace sdi::bench
