// The main paths under harder conditions (cold caches, many pipelines, small blocks), and other software.

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "tests/bench/measure.h"
#include "tests/support/pipeline.h"

extern "C" {
#include <libavcodec/avcodec.h>
}

namespace sdi::bench {
namespace {

template <class T, void (*Free)(T**)>
struct AvFree {
  void operator()(T* object) const { Free(&object); }
};
using AvContext = std::unique_ptr<AVCodecContext, AvFree<AVCodecContext, avcodec_free_context>>;
using AvFrame = std::unique_ptr<AVFrame, AvFree<AVFrame, av_frame_free>>;
using AvPacket = std::unique_ptr<AVPacket, AvFree<AVPacket, av_packet_free>>;

void expect_av(int result) {
  if (result < 0) throw std::runtime_error("libavcodec failed.");
}

AvContext open_v210(const AVCodec* codec) {
  AvContext context(avcodec_alloc_context3(codec));
  context->width = 1920;
  context->height = 1080;
  context->pix_fmt = AV_PIX_FMT_YUV422P10;
  context->time_base = {1001, 30000};
  expect_av(avcodec_open2(context.get(), codec, nullptr));
  return context;
}

double libavcodec_seconds(bool is_decoding) {
  const AvContext encoder = open_v210(avcodec_find_encoder(AV_CODEC_ID_V210));
  const AvContext decoder = open_v210(avcodec_find_decoder(AV_CODEC_ID_V210));
  const AvFrame picture(av_frame_alloc());
  const AvFrame decoded(av_frame_alloc());
  const AvPacket packet(av_packet_alloc());
  picture->width = encoder->width;
  picture->height = encoder->height;
  picture->format = encoder->pix_fmt;
  expect_av(av_frame_get_buffer(picture.get(), 64));
  std::fill_n(picture->buf[0]->data, picture->buf[0]->size, 2);

  const auto encode = [&] {
    expect_av(avcodec_send_frame(encoder.get(), picture.get()));
    expect_av(avcodec_receive_packet(encoder.get(), packet.get()));
  };
  const auto decode = [&] {
    expect_av(avcodec_send_packet(decoder.get(), packet.get()));
    expect_av(avcodec_receive_frame(decoder.get(), decoded.get()));
  };
  encode();
  return least_seconds_each(is_decoding ? std::function<void()>(decode) : encode);
}

/// From a file in the page cache. A long run less a short one leaves out start-up.
double file_parsing_seconds(int block_bytes) {
  const std::string path = std::filesystem::temp_directory_path() / fmt::format("sdi-bench-{}", getpid());
  const auto least_seconds = [&](int frames) {
    test::Pipeline writer(
        fmt::format("sditestsrc mode=1080i5994 num-buffers={} ! filesink location={}", frames, path));
    if (!writer.run()) throw Error(writer.error);
    double least = 1e9;
    for (int round = 0; round < 5; ++round) {
      test::Pipeline reader(
          fmt::format("filesrc location={} blocksize={} ! sdiparse ! fakesink", path, block_bytes));
      const double start = cpu_seconds();
      if (!reader.run()) throw Error(reader.error);
      least = std::min(least, cpu_seconds() - start);
    }
    std::filesystem::remove(path);
    return least;
  };
  return (least_seconds(24) - least_seconds(4)) / 20;
}

bool add_comparisons() {
  const std::string v210 = hd_pictures("v210");
  const std::string words = v210 + " ! bt1120sdi";
  const std::vector<Path> main_paths{{"v210 -> words", v210, "bt1120sdi"},
                                     {"words -> v210", words, "bt1120dec ! video/x-raw,format=v210"},
                                     {"v210 -> serial bits", v210, "bt1120sdi ! sdiscramble"},
                                     {"serial bits -> v210", words + " ! sdiscramble",
                                      "sdidescramble ! bt1120dec ! video/x-raw,format=v210"}};
  for (Path path : main_paths) {
    path.name = "16 rotating buffers: " + path.name;
    path.buffers = 16;
    path.frames = 100;
    add_path(path);
  }
  for (Path path : main_paths) {
    path.name = "8 pipelines at once: " + path.name;
    path.pipelines = 8;
    path.frames = 30;
    add_path(path);
  }
  for (const std::size_t kib : {1, 4, 64, 1024}) {
    add_path({.name = fmt::format("blocks of {} KiB: sdiparse", kib),
              .source = words,
              .elements = "sdiparse",
              .frames = 10,
              .block_bytes = kib * 1024});
  }
  for (const int kib : {4, 1024})
    add_row(fmt::format("filesrc in blocks of {} KiB ! sdiparse", kib), kHdFrameSeconds, 1,
            [=] { return file_parsing_seconds(kib * 1024); });
  add_path({.name = "ten times longer, in blocks of 64 KiB: sdiparse",
            .source = words,
            .elements = "sdiparse",
            .frames = 100,
            .block_bytes = 65536});
  add_path(
      {.name = "ST 2022-6 words -> datagrams", .source = words, .elements = "rtphbrmtpay", .frames = 20});
  add_path({.name = "ST 2022-6 words -> datagrams -> words",
            .source = words,
            .elements = "rtphbrmtpay ! rtphbrmtdepay",
            .frames = 20});

  add_path({.name = "other software: videoconvert v210 -> I422_10LE",
            .source = v210,
            .elements = "videoconvert ! video/x-raw,format=I422_10LE",
            .frames = 20});
  add_row("other software: libavcodec I422_10LE -> v210", kHdFrameSeconds, 1,
          [] { return libavcodec_seconds(false); });
  add_row("other software: libavcodec v210 -> I422_10LE", kHdFrameSeconds, 1,
          [] { return libavcodec_seconds(true); });
  return true;
}

const bool kHasComparisons = add_comparisons();

}  // namespace
}  // namespace sdi::bench
