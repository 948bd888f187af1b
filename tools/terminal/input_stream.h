#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/support/interrupt.h"

namespace plectrum::tools {

// Makes lines of standard input. A pipe or file may have a byte-order mark and CRLF or CR line
// ends, and may be in UTF-16 or, after a mark, UTF-32.
class InputStream {
 public:
  // Gives some bytes, or none at the end of input or of the time allowed.
  using Source = std::function<std::string(int milliseconds)>;

  InputStream(Source source, bool is_terminal, const Interrupt& interrupt);

  // As in basic::Terminal.
  std::optional<std::string> read_line();
  std::optional<char> read_byte(int milliseconds);
  bool has_line() const;

  size_t bytes_held() const { return buffer_.size() - start_; }

 private:
  bool read_more(int milliseconds);
  bool fill(int milliseconds);
  void decode_start();

  const Source source_;
  const bool is_terminal_;
  const Interrupt& interrupt_;
  std::string buffer_;
  size_t start_ = 0;  // Of what has yet to be taken
  bool started_ = false;
  bool has_seen_line_end_ = false;
};

}  // namespace plectrum::tools
