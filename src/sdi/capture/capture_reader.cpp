#include "sdi/capture/capture_reader.h"

#include "sdi/text/lines.h"

namespace sdi {

CaptureReader::CaptureReader(pins::PinOptions options, const CaptureFormat* format)
    : options_(std::move(options)) {
  if (format != nullptr) open(*format);
}

void CaptureReader::open(const CaptureFormat& format) {
  format_ = &format;
  // Words may begin like anything, so a refusal waits until they have been looked for.
  reader_ = (format.open != nullptr ? format.open : open_binary_words)(options_);
}

/// Holds the file back until its format is known. Returns what may go on.
ConstBytes CaptureReader::sniff(ConstBytes file, bool is_all) {
  opening_.insert(opening_.end(), file.begin(), file.end());
  if (!is_all && (opening_.size() < kSignatureBytes || !is_text(opening_, false))) return {};
  open(capture_format_of(opening_));
  return opening_;
}

ConstBytes CaptureReader::read(ConstBytes file) {
  bytes_in_ += std::ssize(file);
  if (!reader_) file = sniff(file, false);
  if (!reader_) return {};
  if (receiver_ != nullptr) reader_->connect(*receiver_);
  const ConstBytes signal = reader_->read(file);
  bytes_out_ += std::ssize(signal);
  return signal;
}

std::optional<ConstBytes> CaptureReader::read_rest() {
  if (!reader_) return read(sniff({}, true));
  if (receiver_ != nullptr) reader_->connect(*receiver_);
  const std::optional<ConstBytes> signal = reader_->read_rest();
  bytes_out_ += std::ssize(signal.value_or(ConstBytes()));
  return signal;
}

void CaptureReader::give(ConstBytes signal, Receiver& receiver, bool is_last) {
  if (repairer_) signal = repairer_->push(signal, is_last);
  if (signal.empty()) return;
  if (receiver.position() == 0) {
    const CaptureFindings known =
        repairer_ ? CaptureFindings{InputKind::words, repairer_->repair().packing()} : findings();
    receiver.expect(known.input, known.packing);
  }
  receiver.push(signal);
}

ConstBytes CaptureReader::piece_of(ConstBytes file) const {
  constexpr std::size_t kPieceBytes = std::size_t{16} * 1024;
  return reader_ && keeps_places() ? file : file.first(std::min(kPieceBytes, file.size()));
}

void CaptureReader::push(ConstBytes file, Receiver& receiver) {
  connect(receiver);
  while (!file.empty()) {
    const ConstBytes piece = piece_of(file);
    give(read(piece), receiver);
    file = file.subspan(piece.size());
  }
}

void CaptureReader::finish(Receiver& receiver) {
  connect(receiver);
  while (receiver.has_found_signal() || !is_past_search()) {
    const std::optional<ConstBytes> signal = read_rest();
    if (!signal) break;
    give(*signal, receiver);
  }
  give({}, receiver, true);
}

CaptureFindings CaptureReader::findings() const {
  CaptureFindings findings = reader_ ? reader_->findings() : CaptureFindings{};
  if (reader_ && format_->open == nullptr) findings.advice = format_->refusal;
  return findings;
}

}  // namespace sdi
