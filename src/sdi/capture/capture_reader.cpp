#include "sdi/capture/capture_reader.h"

#include "sdi/capture/formats.h"
#include "sdi/pins/bus_repair.h"
#include "sdi/text/lines.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] CaptureReader::State {
  /// Holds the file back until its format is known. Returns what may go on.
  ConstBytes sniff(ConstBytes file, bool is_all) {
    opening.insert(opening.end(), file.begin(), file.end());
    if (!is_all && (opening.size() < kSignatureBytes || !is_text(opening, false))) return {};
    format = &capture_format_of(opening);
    if (usual != nullptr && (usual->name == "binary" || format->element != usual->element)) format = usual;
    // Raw words could begin with any signature, so a format that we refuse is still searched for words.
    reader = (format->open != nullptr ? format->open : open_binary_words)(options);
    if (!format->is_transport) reader = with_layouts(std::move(reader));
    return opening;
  }

  pins::PinOptions options;
  const CaptureFormat* usual = nullptr;
  std::vector<std::uint8_t> opening{};
  const CaptureFormat* format = nullptr;
  std::unique_ptr<FormatReader> reader{};
  std::optional<BusRepairer> repairer{};
  Receiver* receiver = nullptr;
  std::int64_t bytes_in = 0;
  std::int64_t bytes_out = 0;
};

namespace {

void give(const CaptureReader& reader, std::optional<BusRepairer>& repairer, ConstBytes signal,
          Receiver& receiver, bool is_last = false) {
  if (repairer) signal = repairer->push(signal, is_last);
  if (signal.empty()) return;
  if (receiver.position() == 0) {
    const CaptureFindings known =
        repairer ? CaptureFindings{InputKind::words, repairer->repair().packing()} : reader.findings();
    receiver.expect(known.input, known.packing);
  }
  receiver.push(signal);
}

}  // namespace

CaptureReader::CaptureReader(pins::PinOptions options)
    : state_(std::make_unique<State>(State{std::move(options)})) {}
CaptureReader::CaptureReader(pins::PinOptions options, const CaptureFormat& usual)
    : state_(std::make_unique<State>(State{std::move(options), &usual})) {}
CaptureReader::CaptureReader(CaptureReader&&) noexcept = default;
CaptureReader& CaptureReader::operator=(CaptureReader&&) noexcept = default;
CaptureReader::~CaptureReader() = default;

void CaptureReader::set_repair(const BusRepair& repair) { state_->repairer.emplace(repair); }
void CaptureReader::connect(Receiver& receiver) { state_->receiver = &receiver; }

ConstBytes CaptureReader::read(ConstBytes file) {
  State& state = *state_;
  state.bytes_in += std::ssize(file);
  if (!state.reader) file = state.sniff(file, false);
  if (!state.reader) return {};
  if (state.receiver != nullptr) state.reader->connect(*state.receiver);
  const ConstBytes signal = state.reader->read(file);
  state.bytes_out += std::ssize(signal);
  return signal;
}

std::optional<ConstBytes> CaptureReader::read_rest() {
  State& state = *state_;
  if (!state.reader) return read(state.sniff({}, true));
  if (state.receiver != nullptr) state.reader->connect(*state.receiver);
  const std::optional<ConstBytes> signal = state.reader->read_rest();
  state.bytes_out += std::ssize(signal.value_or(ConstBytes()));
  return signal;
}

ConstBytes CaptureReader::piece_of(ConstBytes file) const {
  constexpr std::size_t kPieceBytes = std::size_t{16} * 1024;
  return state_->reader && keeps_places() ? file : file.first(std::min(kPieceBytes, file.size()));
}

void CaptureReader::push(ConstBytes file, Receiver& receiver) {
  connect(receiver);
  while (!file.empty()) {
    const ConstBytes piece = piece_of(file);
    give(*this, state_->repairer, read(piece), receiver);
    file = file.subspan(piece.size());
  }
}

void CaptureReader::finish(Receiver& receiver) {
  connect(receiver);
  while (receiver.has_found_signal() || !is_past_search()) {
    const std::optional<ConstBytes> signal = read_rest();
    if (!signal) break;
    give(*this, state_->repairer, *signal, receiver);
  }
  give(*this, state_->repairer, {}, receiver, true);
}

std::string_view CaptureReader::format_name() const { return state_->reader ? state_->format->name : ""; }

std::vector<std::string> CaptureReader::notes() const {
  CaptureFindings found = findings();
  found.notes.insert(found.notes.end(), found.warnings.begin(), found.warnings.end());
  return std::move(found.notes);
}

std::string CaptureReader::advice() const { return findings().advice; }

bool CaptureReader::is_past_search() const {
  const State& state = *state_;
  return std::max({state.bytes_in, state.bytes_out, state.reader ? state.reader->bytes_unpacked() : 0}) >
         kLongestSearchBytes;
}

bool CaptureReader::keeps_places() const {
  return !state_->repairer && (!state_->reader || state_->reader->keeps_places());
}

CaptureFindings CaptureReader::findings() const {
  if (!state_->reader) return {};
  CaptureFindings findings = state_->reader->findings();
  if (state_->format->open == nullptr) findings.advice = state_->format->refusal;
  return findings;
}

}  // namespace sdi
