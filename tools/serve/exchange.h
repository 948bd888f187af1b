#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/serve/options.h"
#include "tools/serve/worker_pool.h"

namespace plectrum::tools {

// What the server heeds of a request's headers.
struct RequestHeaders {
  std::string authorization;
  std::optional<std::string> if_match;
  std::optional<std::string> if_none_match;
  size_t content_length = 0;
  bool is_chunked = false;
  int framings = 0;           // The headers that say where the body ends
  bool is_ambiguous = false;  // They do not say it in just one way that is known
  bool is_garbled = false;    // One of those, or a condition, cannot be read

  void add(std::string_view name, std::string_view value);
};

// One request in the server's process, from its first line to the end of its reply. It knows
// nothing of the HTTP library.
class Exchange {
 public:
  Exchange(WorkerPool& workers, const ServeOptions& options, std::string_view target);

  // Gives a reply if the body is not worth reading.
  std::optional<HttpReply> take_headers(std::string_view method, const RequestHeaders& headers);
  void take_body(std::string_view bytes);

  HttpReply answer();

  // Whether the reply's body goes on; and its next part, or nothing if it has failed.
  bool has_more() const { return worker_ != nullptr; }
  std::optional<std::string> next_part();

 private:
  bool is_for_health() const { return request_.target == "/v1/health"; }
  HttpReply too_large() const;
  HttpReply ask_worker(const HttpRequest& request);
  HttpReply next_from_worker();
  void log(std::string_view lines) const;

  WorkerPool& workers_;
  const ServeOptions& options_;
  HttpRequest request_;
  bool is_too_large_ = false;
  WorkerPool::Lease worker_;
};

}  // namespace plectrum::tools
