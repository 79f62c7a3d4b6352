#include "sdi/pins/pin_reader.h"

#include <bit>

#include "sdi/api.h"
#include "sdi/pins/pin_survey.h"
#include "sdi/text/lines.h"

namespace sdi::pins {

class PinReader::State : public PinListener {
 public:
  explicit State(const PinOptions& options)
      : options_(options), parser_(make_csv_parser(*this, options.sample_rate)) {}

  ConstBytes push(ConstBytes text) {
    words_.clear();
    lines_.push(text, [this](std::string_view line) { read_line(line); });
    return words_;
  }

  ConstBytes finish() {
    words_.clear();
    lines_.finish([this](std::string_view line) { read_line(line); });
    parser_->finish();
    if (!plan_) start_sampling();
    if (plan_->point == SamplePoint::between_edges && !recent_.empty()) sample(recent_.front());
    meter_.finish();
    return words_;
  }

  PinFindings findings() const {
    PinFindings findings = findings_;
    findings.unreadable_lines = parser_->unreadable_lines;
    if (parser_->time_base.is_known) findings.timing = meter_.timing();
    return findings;
  }

 private:
  void read_line(std::string_view line) {
    if (!is_kind_known_ && starts_vcd(line)) {
      parser_ = make_vcd_parser(*this);
      has_rows_ = false;
      findings_.source = "VCD";
      is_kind_known_ = true;
    }
    parser_->read_line(line);
  }

  std::vector<Pin> choose(const std::vector<Net>& nets) override {
    is_kind_known_ = true;
    nets_ = nets;
    choice_ = choose_pins(nets, options_.clock, options_.data);
    return choice_.pins;
  }

  void take(const PinState& state) override {
    // Several of the longest lines, even if each pin changes at a time of its own.
    constexpr std::size_t kSurveyStates = 1 << 16;
    constexpr int kLongestRepeat = 8192;
    if (plan_) return plan_->has_clock ? follow(state) : sample(state);
    if (!first_.empty() && state.levels == first_.back().levels && state.unknown == first_.back().unknown) {
      repeats_.back() = std::min(repeats_.back() + 1, kLongestRepeat);
      return;
    }
    first_.push_back(state);
    repeats_.push_back(1);
    if (first_.size() == kSurveyStates) start_sampling();
  }

  void start_sampling() {
    // Words mostly differ from the one before. If rows do not, there are several to a clock.
    const bool may_lack_clock = has_rows_ && 2 * std::ranges::count(repeats_, 1) > std::ssize(repeats_);
    plan_ = survey_bus(first_, nets_, choice_, options_.edge, may_lack_clock);
    std::vector<Pin> data;
    for (const std::size_t pin : plan_->data) {
      data.push_back(choice_.pins[pin]);
      data_mask_ |= std::uint64_t{1} << pin;
    }
    findings_.clock = plan_->has_clock ? names_of(nets_, {choice_.pins[plan_->clock]}) : "each row";
    findings_.data = names_of(nets_, data);
    findings_.bits = data.size() % kWordBits == 0 ? kWordBits : 8;
    findings_.lanes = static_cast<int>(data.size()) / findings_.bits;
    findings_.edge = plan_->edge;
    if (plan_->has_clock) {
      start_meter();
      last_ = first_.front();
      for (const PinState& state : first_) follow(state);
    } else {
      for (std::size_t i = 0; i < first_.size(); ++i) {
        for (int row = 0; row < repeats_[i]; ++row) sample(first_[i]);
      }
    }
    first_ = {};
    repeats_ = {};
  }

  void start_meter() {
    double resolution = options_.sample_rate > 0 ? 1 / options_.sample_rate : parser_->time_base.resolution;
    if (resolution == 0) resolution = sampling_interval(first_);
    meter_ = PinTimingMeter(
        {.period = plan_->period, .resolution = resolution, .is_half_rate = plan_->edge == ClockEdge::both});
  }

  void follow(const PinState& state) {
    constexpr std::size_t kMostRecent = 256;
    const auto clock_in = [this](std::uint64_t pins) { return ((pins >> plan_->clock) & 1) != 0; };
    const std::uint64_t changed = (state.levels ^ last_.levels) & data_mask_;
    const bool has_new_data = changed != 0;
    if ((changed & ~last_.unknown) != 0) meter_.data_change(state.time);
    const bool is_high = clock_in(state.levels);
    if (!clock_in(state.unknown) && clock_level_ != is_high) {
      if (clock_level_) meter_.clock_edge(state.time, is_high);
      if (plan_->point == SamplePoint::between_edges) {
        sample_between_edges(state);
      } else if (clock_level_ &&
                 (plan_->edge == ClockEdge::both || is_high == (plan_->edge == ClockEdge::rising))) {
        sample(plan_->point == SamplePoint::after_edge ? state : last_);
      }
      clock_level_ = is_high;
    } else if (has_new_data && !recent_.empty() && recent_.size() < kMostRecent) {
      recent_.push_back(state);
    }
    last_ = state;
  }

  void sample_between_edges(const PinState& edge) {
    if (!recent_.empty()) {
      const double middle = (recent_.front().time + edge.time) / 2;
      while (recent_.size() > 1 && recent_.back().time > middle) recent_.pop_back();
      sample(recent_.back());
    }
    recent_.assign(1, edge);
  }

  void sample(const PinState& state) {
    ++findings_.clocks;
    findings_.unknown_values += std::popcount(state.unknown & data_mask_);
    for (int lane = findings_.lanes - 1; lane >= 0; --lane) {
      unsigned word = 0;
      for (int bit = findings_.bits - 1; bit >= 0; --bit)
        word = (word << 1) | ((state.levels >> plan_->data[lane * findings_.bits + bit]) & 1);
      words_.push_back(static_cast<std::uint8_t>(word));
      if (findings_.bits > 8) words_.push_back(static_cast<std::uint8_t>(word >> 8));
    }
  }

  PinOptions options_;
  LineSplitter lines_;
  std::unique_ptr<PinParser> parser_;
  bool is_kind_known_ = false;
  bool has_rows_ = true;
  std::vector<Net> nets_;
  PinChoice choice_;
  std::vector<PinState> first_;  ///< Kept until there is a plan.
  std::vector<int> repeats_;     ///< The rows in which each of those came.
  std::optional<BusPlan> plan_;
  std::uint64_t data_mask_ = 0;
  PinState last_;
  std::optional<bool> clock_level_;
  std::vector<PinState> recent_;  ///< Since the last edge, if samples are taken between edges.
  PinTimingMeter meter_;
  PinFindings findings_;
  std::vector<std::uint8_t> words_;
};

PinReader::PinReader(const PinOptions& options) : state_(std::make_unique<State>(options)) {}
PinReader::~PinReader() = default;
ConstBytes PinReader::push(ConstBytes text) { return state_->push(text); }
ConstBytes PinReader::finish() { return state_->finish(); }
PinFindings PinReader::findings() const { return state_->findings(); }

}  // namespace sdi::pins
