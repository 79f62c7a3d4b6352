#include "tools/sdi-probe/container.h"

#include <fmt/core.h>

#include "sdi/electrical/signal_limits.h"
#include "sdi/pins/pin_reader.h"
#include "sdi/receiver/hex_reader.h"

namespace sdi::probe {
namespace {

const char* width_of_words(const StreamReport& report) {
  return report.signal && report.signal->format.packing == Packing::u8 ? "8-bit" : "10-bit";
}

class BinaryFile : public Container {
 public:
  explicit BinaryFile(InputFile& file) : file_(&file) {}

  ConstBytes next() override { return file_->next(); }

  std::string source_pipeline(const Signal& signal, const std::string& properties) const override {
    return fmt::format("{} ! {}{}", launch_source(*file_), signal.is_scrambled ? "sdidescramble" : "sdiparse",
                       signal.is_scrambled && properties.find("swap-pins") != std::string::npos
                           ? " ! sdiparse" + properties
                           : properties);
  }

 protected:
  const InputFile& file() const { return *file_; }

 private:
  InputFile* file_;
};

class HexFile : public BinaryFile {
 public:
  using BinaryFile::BinaryFile;

  ConstBytes next() override {
    words_.clear();
    while (words_.empty() && !has_ended_) {
      const ConstBytes text = BinaryFile::next();
      has_ended_ = text.empty();
      has_ended_ ? reader_.finish(words_) : reader_.read(text, words_);
    }
    return words_;
  }

  void describe(StreamReport& report) const override {
    report.container = fmt::format("{} words in hex text", width_of_words(report));
    if (report.signal) report.signal->format.packing = Packing::hex;
  }

 private:
  HexReader reader_;
  std::vector<std::uint8_t> words_;
  bool has_ended_ = false;
};

class PinFile : public BinaryFile {
 public:
  PinFile(InputFile& file, pins::PinText kind) : BinaryFile(file), kind_(kind) {}

  ConstBytes next() override {
    ConstBytes words;
    while (words.empty() && !has_ended_) {
      const ConstBytes text = BinaryFile::next();
      has_ended_ = text.empty();
      words = has_ended_ ? reader_.finish() : reader_.push(text);
    }
    if (reader_.findings().bits != 8) return words;
    // As bytes, the words are known to lack their low bits, and no CRC is held against them.
    bytes_.resize(words.size() / 2);
    for (std::size_t i = 0; i < bytes_.size(); ++i) bytes_[i] = (words[2 * i] | words[2 * i + 1] << 8) >> 2;
    return bytes_;
  }

  void describe(StreamReport& report) const override {
    report.container = fmt::format("{} words from pins in {}", width_of_words(report),
                                   kind_ == pins::PinText::vcd ? "VCD" : "CSV");
    const pins::PinFindings findings = reader_.findings();
    report.add_note(fmt::format("The clock is {}, and the data is {}.", shell_quoted(findings.clock),
                                shell_quoted(findings.data)));
    for (const std::string& failure : electrical::bus_failures(findings.timing)) report.add_note(failure);
    if (findings.unknown_values > 0)
      report.add_note(fmt::format("Pins were x or z {} times, and were read as 0.", findings.unknown_values));
    if (findings.unreadable_lines > 0)
      report.add_note(fmt::format("{} lines of the text could not be read.", findings.unreadable_lines));
  }

  std::string source_pipeline(const Signal& /*signal*/, const std::string& properties) const override {
    return fmt::format("{} ! sdipinsparse{}", launch_source(file()), properties);
  }

 private:
  pins::PinText kind_;
  pins::PinReader reader_;
  std::vector<std::uint8_t> bytes_;
  bool has_ended_ = false;
};

}  // namespace

std::unique_ptr<Container> open_container(InputFile& file) {
  if (std::unique_ptr<Container> packets = open_packet_capture(file)) return packets;
  if (const std::optional<pins::PinText> kind = pins::recognise_pin_text(file.opening()))
    return std::make_unique<PinFile>(file, *kind);
  if (is_text(file.opening(), true).value_or(false)) return std::make_unique<HexFile>(file);
  return std::make_unique<BinaryFile>(file);
}

std::string launch_source(const InputFile& file) {
  if (file.path() == "-") return "gst-launch-1.0 fdsrc";
  // gst-launch-1.0 parses its arguments again. It keeps spaces, but other syntax needs its own quotes.
  std::string location;
  for (const char c : file.path()) location += c == '\\' || c == '"' ? std::string{'\\', c} : std::string{c};
  if (location.find_first_of("\\'!;\t\n\r\f\v") != std::string::npos) location = '"' + location + '"';
  return "gst-launch-1.0 filesrc location=" + shell_quoted(location);
}

}  // namespace sdi::probe
