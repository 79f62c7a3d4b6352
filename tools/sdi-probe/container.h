#pragma once

#include <memory>

#include "sdi/analysis/stream_report.h"
#include "tools/sdi-probe/input_file.h"

namespace sdi::probe {

/// A kind of file that holds a signal.
class Container {
 public:
  virtual ~Container() = default;

  /// The signal's next bytes as binary words or wire bits, good until the next call. Empty only at the end.
  virtual ConstBytes next() = 0;

  /// A transport knows more than its bytes say, such as which are lost, so it feeds a receiver itself.
  virtual bool is_transport() const { return false; }
  /// In place of next(), for a transport: the whole signal.
  virtual void feed(Receiver& /*receiver*/) {}

  /// Adds what was learnt of the file itself.
  virtual void describe(StreamReport& /*report*/) const {}
  /// The start of a command that plays the file, up to frames of words. `properties` are for the receiver.
  virtual std::string source_pipeline(const Signal& signal, const std::string& properties) const = 0;
};

/// Chooses by the file's first bytes. `file` must outlive the result.
std::unique_ptr<Container> open_container(InputFile& file);

/// Null unless the file is a pcap or a pcapng.
std::unique_ptr<Container> open_packet_capture(InputFile& file);

/// Such as "gst-launch-1.0 filesrc location=dump.bin".
std::string launch_source(const InputFile& file);

}  // namespace sdi::probe
