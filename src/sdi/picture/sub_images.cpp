#include "sdi/picture/sub_images.h"

#include <algorithm>

#include "sdi/kernels/aligned_words.h"
#include "sdi/kernels/weaving.h"

namespace sdi {
namespace {

/// A line of nothing but the active words of a whole row.
class WholeRow {
 public:
  explicit WholeRow(const Format& format)
      : layout_(format), is_square_(format.division == Division::square), words_(2 * layout_.active_words()) {
    layout_.words = words_.size();
    layout_.active = 0;
  }

  Line line() { return {0, 1, &layout_, {words_.data()}}; }

  void part(Words first, Words second) const {
    if (!is_square_) return kernels<WeavingKernels>().deal(words_, pair_words(), first.data(), second.data());
    std::copy_n(words_.data(), first.size(), first.data());
    std::copy_n(&words_[first.size()], second.size(), second.data());
  }

  void join(ConstWords first, ConstWords second) {
    if (!is_square_)
      return kernels<WeavingKernels>().collect(first.data(), second.data(), pair_words(), words_);
    std::ranges::copy(second, std::ranges::copy(first, words_.data()).out);
  }

 private:
  std::size_t pair_words() const { return 2 * layout_.words_per_sample; }

  LineLayout layout_;
  bool is_square_;
  AlignedWords words_;
};

class SubImageSender : public RowSender {
 public:
  SubImageSender(const Format& format, std::unique_ptr<RowSender> whole)
      : row_(format), whole_(std::move(whole)) {}

  void send(int row, const Line& line, int link) override {
    whole_->send(row, row_.line(), 0);
    row_.part(line.active(link), line.active(link + 1));
  }

 private:
  WholeRow row_;
  std::unique_ptr<RowSender> whole_;
};

class SubImageTaker : public RowTaker {
 public:
  SubImageTaker(const Format& format, std::unique_ptr<RowTaker> whole)
      : row_(format), whole_(std::move(whole)) {}

  void take(const ConstLine& line, int link, int row) override {
    row_.join(line.active(link), line.active(link + 1));
    whole_->take(row_.line().read_only(), 0, row);
  }

 private:
  WholeRow row_;
  std::unique_ptr<RowTaker> whole_;
};

}  // namespace

std::unique_ptr<RowSender> sender_to_sub_images(const Format& format, std::unique_ptr<RowSender> whole) {
  return std::make_unique<SubImageSender>(format, std::move(whole));
}

std::unique_ptr<RowTaker> taker_from_sub_images(const Format& format, std::unique_ptr<RowTaker> whole) {
  return std::make_unique<SubImageTaker>(format, std::move(whole));
}

}  // namespace sdi
