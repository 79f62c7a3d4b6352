// link-faults COUNT [FIRST_SEED]: joins cables that have seeded cuts, slips, restarts and changes of mode,
// and prints what goes wrong. Every frame that all receivers brought whole must come out exact, and no other
// unflagged.

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <random>
#include <utility>

#include "sdi/codec/encoder.h"
#include "sdi/links/link_splitter.h"
#include "tests/soak/campaign.h"
#include "tests/support/component_pictures.h"
#include "tests/support/pipeline.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

constexpr int kFrames = 10;

class Dice {
 public:
  explicit Dice(int seed) : engine_(seed) {}
  int below(std::size_t limit) { return static_cast<int>(engine_() % limit); }

 private:
  std::mt19937 engine_;
};

/// A ramp that changes everywhere, or a still one on which only a small box moves.
ComponentPicture picture_at(const Format& format, int number, bool is_nearly_still) {
  ComponentPicture picture = ComponentPicture::ramp(format, is_nearly_still ? 0 : number);
  for (int plane = 0; plane < picture.planes() && is_nearly_still; ++plane) {
    const int side = picture.width_of(plane) / 16;
    for (int y = 100; y < 100 + picture.format.height / 12; ++y)
      std::fill_n(&picture.at(plane, number * side / 2, y), side, Word{900});
  }
  return picture;
}

/// Frames of a whole signal, and the pieces that each of its cables brings.
class Capture {
 public:
  void send(const Format& format, bool is_nearly_still) {
    const int number = static_cast<int>(sent_.size()) * format.pictures_per_frame();
    const ComponentPicture first = picture_at(format, number, is_nearly_still);
    std::optional<ComponentPicture> second;
    FrameContent content{.picture = first.read_only(), .edh = false};
    if (format.pictures_per_frame() == 2)
      content.extras.second_picture =
          second.emplace(picture_at(format, number + 1, is_nearly_still)).read_only();
    Encoder(format).encode(content, sent_.emplace_back(format.frame_bytes()));

    LinkSplitter splitter(format);
    cables_.resize(splitter.cables().size());
    std::vector<Bytes> memory;
    memory.reserve(cables_.size());
    for (std::vector<ByteVector>& cable : cables_)
      memory.emplace_back(cable.emplace_back(splitter.cables().front().frame_bytes()));
    splitter.split(sent_.back(), memory);
  }

  /// Returns what it did. `frame` and the three after it may be touched.
  std::string damage(Dice& dice, int frame) {
    if (undamaged_.empty()) undamaged_ = cables_;
    const int cable = dice.below(cables_.size());
    const int count = 1 + dice.below(3);
    const std::size_t size = cables_[cable][frame].size();
    const std::size_t from = std::size_t{2} * dice.below(size / 2);
    const std::size_t length = std::size_t{2} * dice.below(count * size / 2);
    const std::string place = fmt::format(" at frame {} of cable {}. ", frame, cable);
    switch (dice.below(6)) {
      case 0:
        spoil(cable, frame, 0, count * size, true);
        return fmt::format("{} frames lost{}", count, place);
      case 1:
        spoil(cable, frame, from, length, true);
        return fmt::format("{} bytes lost from {}{}", length, from, place);
      case 2:
        spoil(cable, frame, from, length, false);
        return fmt::format("{} bytes of silence from {}{}", length, from, place);
      case 3:
        cables_[cable][frame] = joined({cables_[cable][frame], cables_[cable][frame]});
        return "A repeat" + place;
      case 4:
        // No receiver can see this splice.
        spoil(cable, frame, from, count * size, true);
        return fmt::format("{} frames lost from {}{}", count, from, place);
      default:
        for (int each = 0; each < std::ssize(cables_); ++each) spoil(each, frame, from, size - from, true);
        return fmt::format("A restart of all from {}{}", from, place);
    }
  }

  /// Empty if all is well.
  std::string join(bool is_reversed) const {
    std::deque<TemporaryFile> files;
    std::vector<bool> is_owed(sent_.size(), true);
    std::string description = "sdilinkjoin name=j ! fakesink name=out";
    for (std::size_t cable = 0; cable < cables_.size(); ++cable) {
      ByteVector bytes;
      for (const ByteVector& piece : cables_[cable]) bytes.insert(bytes.end(), piece.begin(), piece.end());
      const std::vector<Reception::Frame> received = receive(bytes).frames;
      for (std::size_t frame = 0; frame < sent_.size(); ++frame) {
        if (std::ranges::count(received, undamaged_[cable][frame], &Reception::Frame::bytes) == 0)
          is_owed[frame] = false;
      }
      description += fmt::format(" filesrc location={} blocksize=65536 ! sdiparse ! j.sink_{}",
                                 files.emplace_back(bytes).path(),
                                 "abcd"[is_reversed ? cables_.size() - 1 - cable : cable]);
    }
    Pipeline pipeline(description);
    return pipeline.run() ? judge(pipeline, is_owed) : pipeline.error;
  }

 private:
  void spoil(int cable, int frame, std::size_t from, std::size_t length, bool is_cut) {
    for (; length > 0; from = 0, ++frame) {
      ByteVector& bytes = cables_[cable][frame];
      const std::size_t own = std::min(length, bytes.size() - from);
      const auto first = bytes.begin() + static_cast<std::ptrdiff_t>(from);
      std::fill_n(first, own, 0);
      if (is_cut) bytes.erase(first, first + static_cast<std::ptrdiff_t>(own));
      length -= own;
    }
  }

  /// `is_owed` marks the frames that must come out exact. A failure lists what came out: each frame's number,
  /// or ? if it matches none, with ! if it is flagged and < if its time does not advance.
  std::string judge(const Pipeline& pipeline, std::vector<bool> is_owed) const {
    std::string seen;
    bool is_wrong = false;
    GstClockTimeDiff last_time = -1;
    for (const gst::Buffer& buffer : pipeline.buffers) {
      const auto found = std::ranges::find(sent_, bytes_in(buffer.get()));
      const bool is_flagged = GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_CORRUPTED);
      const auto time = static_cast<GstClockTimeDiff>(GST_BUFFER_PTS(buffer.get()));
      const bool is_back = std::exchange(last_time, time) >= time;
      if (found != sent_.end()) is_owed[found - sent_.begin()] = false;
      is_wrong = is_wrong || is_back || (found == sent_.end() && !is_flagged);
      seen += fmt::format(" {}{}{}", is_back ? "<" : "",
                          found != sent_.end() ? std::to_string(found - sent_.begin()) : "?",
                          is_flagged ? "!" : "");
    }
    return is_wrong || std::ranges::count(is_owed, true) > 0 ? "Out came" + seen : "";
  }

  std::vector<ByteVector> sent_;
  std::vector<std::vector<ByteVector>> cables_;
  std::vector<std::vector<ByteVector>> undamaged_;
};

std::string try_link_faults(int seed) {
  Dice dice(seed);
  std::array formats{pair_named("625i50", "ycbcr444-10"), pair_named("525i5994", "rgb444-10")};
  if (dice.below(2) == 0) std::ranges::reverse(formats);
  // HD and UHD are slow, so they are rare, and not among the first seeds, which `meson test` runs.
  if (seed % 10 == 8) formats = {pair_named("1080p50", "ycbcr422-10"), pair_named("1080p25", "rgb444-12")};
  if (seed % 20 == 9) formats = {format_named("2160p30"), format_named("2160p25")};
  const int change = dice.below(3) == 0 ? 1 + dice.below(kFrames - 1) : kFrames;
  const bool is_nearly_still = dice.below(2) == 0;

  Capture capture;
  for (int frame = 0; frame < kFrames; ++frame)
    capture.send(formats[frame < change ? 0 : 1], is_nearly_still);
  std::string story = fmt::format("{}{} until frame {}. ", formats[0].mode.name,
                                  is_nearly_still ? ", nearly still," : "", change);
  for (int frame = dice.below(5); frame + 4 < kFrames; frame += 5) story += capture.damage(dice, frame);
  const std::string failure = capture.join(dice.below(4) == 0);
  return failure.empty() ? "" : story + failure;
}

}  // namespace
}  // namespace sdi::test

int main(int argc, char** argv) {
  return sdi::test::run_campaign(argc, argv, "sets of cables", sdi::test::try_link_faults);
}
