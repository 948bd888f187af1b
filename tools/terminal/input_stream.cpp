#include "tools/terminal/input_stream.h"

#include <algorithm>
#include <utility>

#include "basic/device/terminal.h"
#include "engine/support/source_text.h"
#include "engine/support/utf8.h"
#include "engine/value/text.h"

namespace plectrum::tools {
namespace {

constexpr int kForever = basic::Terminal::kForever;

}  // namespace

InputStream::InputStream(Source source, bool is_terminal, const Interrupt& interrupt)
    : source_(std::move(source)),
      is_terminal_(is_terminal),
      interrupt_(interrupt),
      started_(is_terminal) {}

bool InputStream::read_more(int milliseconds) {
  buffer_.erase(0, start_);
  start_ = 0;
  check_string_size(buffer_.size());
  const std::string bytes = source_(milliseconds);
  buffer_ += bytes;
  return !bytes.empty();
}

// Nobody holds a conversation in wide text, so that can be read to its end and decoded at once.
void InputStream::decode_start() {
  // A mark with nothing after it must not pass for the end of input.
  while ((may_grow_into_byte_order_mark(buffer_) || buffer_ == kUtf8ByteOrderMark) &&
         read_more(kForever)) {
  }
  started_ = true;
  if (starts_as_wide_text(buffer_)) {
    while (read_more(kForever)) {
    }
    const std::string bytes = std::move(buffer_);
    buffer_.clear();
    buffer_ = decode_source_text(bytes, "standard input");
  } else if (buffer_.starts_with(kUtf8ByteOrderMark)) {
    start_ = kUtf8ByteOrderMark.size();
  }
}

bool InputStream::fill(int milliseconds) {
  if (!read_more(milliseconds)) return false;
  if (!started_) decode_start();
  return start_ < buffer_.size();
}

std::optional<std::string> InputStream::read_line() {
  interrupt_.check();
  size_t end = buffer_.find('\n', start_);
  while (end == std::string::npos) {
    const size_t searched = buffer_.size() - start_;
    if (!fill(kForever)) break;
    end = buffer_.find('\n', start_ + searched);
  }
  if (start_ == buffer_.size()) return std::nullopt;
  if (end == std::string::npos && !has_seen_line_end_) {
    // All the input is here and has no LF, so any lines in it end in CR alone.
    std::replace(buffer_.begin(), buffer_.end(), '\r', '\n');
    end = buffer_.find('\n', start_);
  }
  has_seen_line_end_ = true;
  end = std::min(end, buffer_.size());
  std::string line = buffer_.substr(start_, end - start_);
  start_ = std::min(end + 1, buffer_.size());
  if (line.ends_with('\r')) line.pop_back();
  return line;
}

std::optional<char> InputStream::read_byte(int milliseconds) {
  interrupt_.check();
  if (start_ == buffer_.size() && !fill(milliseconds)) return std::nullopt;
  if (!is_terminal_ && buffer_[start_] == '\r') {
    if (bytes_held() == 1) read_more(0);  // A read may have ended between the CR and its LF
    if (buffer_.compare(start_, 2, "\r\n") == 0) ++start_;
  }
  return buffer_[start_++];
}

bool InputStream::has_line() const { return buffer_.find('\n', start_) != std::string::npos; }

}  // namespace plectrum::tools
