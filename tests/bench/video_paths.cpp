#include <fmt/core.h>

#include "tests/bench/measure.h"

namespace sdi::bench {
namespace {

std::string decoder_to(const char* format) {
  return fmt::format("bt1120dec ! video/x-raw,format={}", format);
}

bool add_video_paths() {
  const std::string v210 = hd_pictures("v210");
  const std::string words = v210 + " ! bt1120sdi";
  add_path({"1080i5994 v210 -> words", v210, "bt1120sdi"});
  add_path({"1080i5994 words -> v210", words, decoder_to("v210")});
  add_path({"1080i5994 v210 -> serial bits", v210, "bt1120sdi ! sdiscramble"});
  // Each repeat of the buffer starts the scrambler afresh, which costs the frame's first word and no more.
  add_path(
      {"1080i5994 serial bits -> v210", words + " ! sdiscramble", "sdidescramble ! " + decoder_to("v210")});

  add_path({"1080i5994 v210 -> serial bits in slices", v210, "bt1120sdi slice-lines=16 ! sdiscramble"});
  add_path({"1080i5994 serial bits -> v210 in slices", words + " ! sdiscramble",
            "sdidescramble slice-lines=16 ! " + decoder_to("v210")});

  for (const Isa isa : {Isa::sse4, Isa::avx2, Isa::avx512}) {
    for (const std::string way : {" v210 -> serial bits", " serial bits -> v210"})
      add_row_with_isa(std::string(name_of(isa)) + way, "1080i5994" + way, isa);
  }

  const std::string uhd =
      "videotestsrc num-buffers=1 ! video/x-raw,format=v210,width=3840,height=2160,framerate=60000/1001";
  const std::string uhd_words = uhd + " ! bt2077sdi";
  const std::string uhd_decoder = "bt2077dec ! video/x-raw,format=v210";
  for (const Path& path : std::initializer_list<Path>{
           {"v210 -> words", uhd, "bt2077sdi"},
           {"words -> v210", uhd_words, uhd_decoder},
           {"v210 -> serial bits", uhd, "bt2077sdi ! sdiscramble"},
           {"serial bits -> v210", uhd_words + " ! sdiscramble", "sdidescramble ! " + uhd_decoder},
           {"v210 -> serial bits in slices", uhd, "bt2077sdi slice-lines=8 ! sdiscramble"},
           {"serial bits -> v210 in slices", uhd_words + " ! sdiscramble",
            "sdidescramble slice-lines=8 ! " + uhd_decoder}}) {
    add_path({"2160p5994 " + path.name, path.source, path.elements, kHdFrameSeconds / 2, 4, 40});
  }

  for (const char* const format : {"UYVP", "I422_10LE", "Y210", "UYVY", "YUY2", "Y42B"}) {
    add_path({fmt::format("format {} -> words", format), hd_pictures(format), "bt1120sdi"});
    add_path({fmt::format("format words -> {}", format), words, decoder_to(format)});
  }
  for (const char* const packing : {"u16be", "u16le-left", "packed-be", "packed-le", "v210"}) {
    const std::string encoder = fmt::format("bt1120sdi ! video/x-sdi,packing={}", packing);
    add_path({fmt::format("packing v210 -> {} words", packing), v210, encoder});
    add_path({fmt::format("packing {} words -> v210", packing), fmt::format("{} ! {}", v210, encoder),
              decoder_to("v210")});
  }

  const std::string sd =
      "videotestsrc num-buffers=1 ! video/x-raw,format=v210,width=720,height=576,framerate=25/1";
  for (const auto& [suffix, encoder] : {std::pair{"", "bt656enc"}, {", without EDH", "bt656enc edh=false"}}) {
    add_path({fmt::format("625i50 v210 -> words{}", suffix), sd, encoder, 0.04, kSdSize, 1000});
    add_path({fmt::format("625i50 words -> v210{}", suffix), fmt::format("{} ! {}", sd, encoder),
              "bt656dec ! video/x-raw,format=v210", 0.04, kSdSize, 1000});
  }
  return true;
}

const bool kHasVideoPaths = add_video_paths();

}  // namespace
}  // namespace sdi::bench
