#pragma once

#include "sdi/rtp/reorderer.h"

namespace sdi::st2110 {

/// Makes frames or sound from the datagrams of one stream, which come in order.
class Assembler {
 public:
  virtual ~Assembler() = default;

  /// `time` is what the timestamp stands for. False if any of the payload does not fit the stream.
  virtual bool take(const Reorderer::Delivery& datagram, std::int64_t time) = 0;
  /// Gives out what it holds.
  virtual void finish() = 0;
};

}  // namespace sdi::st2110
