#include "tools/serve/http_server.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <microhttpd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <list>

#include "tools/host/system_failure.h"
#include "tools/serve/exchange.h"

namespace plectrum::tools {
namespace {

constexpr const char* kHttpLibrary = "libmicrohttpd.so.12";
constexpr const char* kTlsPriorities = "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1";
// It bounds the headers, and has room for the longest id with every byte percent-encoded.
constexpr size_t kMemoryPerConnection = size_t{64} << 10;
constexpr size_t kStreamBlockBytes = size_t{64} << 10;
constexpr std::chrono::seconds kGraceForClients{2};  // Beyond the time limit

// It is loaded only now, and never unloaded, because with its TLS libraries it would add
// milliseconds to the start of every command.
class HttpLibrary {
  template <typename Function>
  Function* find(const char* name) const {
    void* const address = handle_ != nullptr ? ::dlsym(handle_, name) : nullptr;
    if (address != nullptr) return reinterpret_cast<Function*>(address);
    throw Error(
        fmt::format("serve needs GNU libmicrohttpd (on Debian, libmicrohttpd12): {}", ::dlerror()));
  }

  void* const handle_ = ::dlopen(kHttpLibrary, RTLD_NOW | RTLD_LOCAL);

 public:
#define PLECTRUM_FROM_LIBRARY(name)  \
  decltype(MHD_##name)* const name = \
      find<decltype(MHD_##name)>("MHD_" #name)  // NOLINT(bugprone-macro-parentheses)
  PLECTRUM_FROM_LIBRARY(start_daemon);
  PLECTRUM_FROM_LIBRARY(quiesce_daemon);
  PLECTRUM_FROM_LIBRARY(stop_daemon);
  PLECTRUM_FROM_LIBRARY(get_connection_info);
  PLECTRUM_FROM_LIBRARY(get_connection_values);
  PLECTRUM_FROM_LIBRARY(create_response_from_buffer);
  PLECTRUM_FROM_LIBRARY(create_response_from_callback);
  PLECTRUM_FROM_LIBRARY(add_response_header);
  PLECTRUM_FROM_LIBRARY(queue_response);
  PLECTRUM_FROM_LIBRARY(destroy_response);
#undef PLECTRUM_FROM_LIBRARY
};

// One connection. The atomics are for the main thread too; the rest is for the connection's own.
struct HttpClient {
  int socket = -1;
  std::atomic<ServeClock::time_point> deadline = ServeClock::time_point::max();
  std::atomic<bool> has_request = false;

  std::optional<Exchange> exchange;
  bool came_too_late = false;
  bool has_headers = false;
  std::string part;  // Of a long reply
  size_t part_sent = 0;
};

ssize_t read_long_reply(void* context, uint64_t /*position*/, char* buffer, size_t size) try {
  HttpClient& client = *static_cast<HttpClient*>(context);
  while (client.part_sent == client.part.size()) {
    if (!client.exchange || !client.exchange->has_more()) return MHD_CONTENT_READER_END_OF_STREAM;
    std::optional<std::string> next = client.exchange->next_part();
    if (!next) return MHD_CONTENT_READER_END_WITH_ERROR;
    client.part = *std::move(next);
    client.part_sent = 0;
  }
  const size_t count = client.part.copy(buffer, size, client.part_sent);
  client.part_sent += count;
  return static_cast<ssize_t>(count);
} catch (const std::exception&) {
  return MHD_CONTENT_READER_END_WITH_ERROR;
}

struct CollectedHeaders {
  RequestHeaders headers;
  bool are_whole = true;
};

// No exception may pass through the library, which is C.
MHD_Result collect_header(void* context, MHD_ValueKind /*kind*/, const char* name,
                          const char* value) try {
  static_cast<CollectedHeaders*>(context)->headers.add(name, value != nullptr ? value : "");
  return MHD_YES;
} catch (const std::exception&) {
  static_cast<CollectedHeaders*>(context)->are_whole = false;
  return MHD_NO;
}

}  // namespace

class HttpServer::State {
 public:
  State(int listener, const ServeOptions& options, const TlsIdentity& tls, WorkerPool& workers)
      : listener_(listener), options_(options), workers_(workers) {
    start(tls);
  }

  ~State() { library_.stop_daemon(daemon_); }

  void cut_off_slow_clients() {
    const std::lock_guard lock(mutex_);
    const ServeClock::time_point now = ServeClock::now();
    for (const HttpClient& client : clients_) {
      if (client.deadline.load() < now) ::shutdown(client.socket, SHUT_RDWR);
    }
  }

  void refuse_newcomers() {
    if (is_closing_.exchange(true)) return;
    given_back_ = Descriptor(library_.quiesce_daemon(daemon_));
    ::shutdown(listener_, SHUT_RDWR);
  }

  bool has_requests_in_flight() {
    const std::lock_guard lock(mutex_);
    return std::any_of(clients_.begin(), clients_.end(),
                       [](const HttpClient& client) { return client.has_request.load(); });
  }

 private:
  void start(const TlsIdentity& tls) {
    const auto text = [](const char* pem) { return const_cast<char*>(pem); };
    std::array<MHD_OptionItem, 4> tls_options{{
        {MHD_OPTION_HTTPS_MEM_CERT, 0, text(tls.certificate.c_str())},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, text(tls.key.c_str())},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, text(kTlsPriorities)},
        {MHD_OPTION_END, 0, nullptr},
    }};
    const unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD |
                           MHD_USE_ITC | MHD_USE_ERROR_LOG |
                           (options_.uses_tls() ? MHD_USE_TLS : MHD_NO_FLAG);
    // Given no socket, the library would make its own, and listen on every address.
    const int socket = ::fcntl(listener_, F_DUPFD_CLOEXEC, 0);
    if (socket < 0) fail_in_system("start the server");
    // clang-format off
    daemon_ = library_.start_daemon(flags, 0, nullptr, nullptr, on_request, this,
        MHD_OPTION_EXTERNAL_LOGGER, on_complaint, this,
        MHD_OPTION_LISTEN_SOCKET, socket,
        MHD_OPTION_CONNECTION_LIMIT, kMostConnections,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, kMemoryPerConnection,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, this,
        MHD_OPTION_URI_LOG_CALLBACK, on_first_line, this,
        MHD_OPTION_NOTIFY_COMPLETED, on_completion, this,
        MHD_OPTION_ARRAY, options_.uses_tls() ? &tls_options.front() : &tls_options.back(),
        MHD_OPTION_END);
    // clang-format on
    if (daemon_ != nullptr) return;
    const std::string_view why(complaint_.data());
    throw Error(fmt::format("cannot start the server{}: {}",
                            options_.uses_tls() ? " with that certificate and key" : "",
                            why.substr(0, why.find('\n'))));
  }

  // Only the first is kept, in case it is why the server cannot start. The rest are about clients.
  static void on_complaint(void* context, const char* format, va_list values) {
    State& server = *static_cast<State*>(context);
    std::call_once(server.complained_, [&] {
      std::vsnprintf(server.complaint_.data(), server.complaint_.size(), format, values);
    });
  }

  // The library closes a socket only after it has told us.
  static void on_connection(void* context, MHD_Connection* connection, void** client,
                            MHD_ConnectionNotificationCode event) noexcept {
    State& server = *static_cast<State*>(context);
    const std::lock_guard lock(server.mutex_);
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) {
      server.clients_.remove_if([&](const HttpClient& each) { return &each == *client; });
      return;
    }
    HttpClient& newcomer = server.clients_.emplace_back();
    newcomer.socket =
        server.library_.get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)
            ->connect_fd;
    server.wait_for(newcomer);
    *client = &newcomer;
  }

  // This alone sees the target before it is decoded, while an id's %2F still differs from a /.
  static void* on_first_line(void* context, const char* target,
                             MHD_Connection* connection) noexcept {
    State& server = *static_cast<State*>(context);
    auto* const client = static_cast<HttpClient*>(
        server.library_.get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
            ->socket_context);
    client->has_request = true;
    client->came_too_late = server.is_closing_;
    client->has_headers = false;
    client->exchange.emplace(server.workers_, server.options_, target != nullptr ? target : "");
    server.wait_for(*client);
    return client;
  }

  // Called once with the headers, once for each piece of the body, and then once more.
  static MHD_Result on_request(void* context, MHD_Connection* connection, const char* /*path*/,
                               const char* method, const char* /*version*/, const char* body,
                               size_t* size, void** request) try {
    State& server = *static_cast<State*>(context);
    HttpClient& client = *static_cast<HttpClient*>(*request);
    if (!client.exchange) return MHD_NO;
    if (!std::exchange(client.has_headers, true)) {
      if (client.came_too_late) {
        return server.send(connection, client,
                           error_reply(HttpFault::Unavailable, "the server is shutting down"));
      }
      CollectedHeaders all;
      server.library_.get_connection_values(connection, MHD_HEADER_KIND, collect_header, &all);
      if (!all.are_whole) return MHD_NO;
      std::optional<HttpReply> refusal = client.exchange->take_headers(method, all.headers);
      return refusal ? server.send(connection, client, *std::move(refusal)) : MHD_YES;
    }
    if (*size > 0) {
      client.exchange->take_body({body, std::exchange(*size, 0)});
      return MHD_YES;
    }
    client.deadline = ServeClock::time_point::max();
    return server.send(connection, client, client.exchange->answer());
  } catch (const std::exception&) {
    return MHD_NO;
  }

  static void on_completion(void* context, MHD_Connection* /*connection*/, void** request,
                            MHD_RequestTerminationCode /*how*/) noexcept {
    auto* const client = static_cast<HttpClient*>(std::exchange(*request, nullptr));
    if (client == nullptr) return;
    client->exchange.reset();
    client->part = std::string();
    client->has_request = false;
    static_cast<State*>(context)->wait_for(*client);
  }

  void wait_for(HttpClient& client) const {
    client.deadline =
        ServeClock::now() + std::chrono::milliseconds(options_.time_limit_ms) + kGraceForClients;
  }

  MHD_Result send(MHD_Connection* connection, HttpClient& client, HttpReply reply) {
    wait_for(client);
    const bool has_body = !reply.body.empty();
    MHD_Response* const response = make_response(client, std::move(reply.body));
    if (response == nullptr) return MHD_NO;
    bool is_whole = true;
    const auto add = [&](const char* name, const char* value) {
      is_whole = is_whole && library_.add_response_header(response, name, value) == MHD_YES;
    };
    if (has_body) add("Content-Type", "application/json");
    add("Cache-Control", "no-store");
    add("X-Content-Type-Options", "nosniff");
    if (!reply.etag.empty()) add("ETag", reply.etag.c_str());
    if (!reply.allow.empty()) add("Allow", reply.allow.c_str());
    if (reply.status == MHD_HTTP_UNAUTHORIZED) add("WWW-Authenticate", "Bearer");
    if (is_closing_) add("Connection", "close");
    const MHD_Result result =
        is_whole ? library_.queue_response(connection, reply.status, response) : MHD_NO;
    library_.destroy_response(response);
    return result;
  }

  MHD_Response* make_response(HttpClient& client, std::string body) const {
    if (!client.exchange || !client.exchange->has_more()) {
      return library_.create_response_from_buffer(body.size(), body.data(), MHD_RESPMEM_MUST_COPY);
    }
    client.part = std::move(body);
    client.part_sent = 0;
    return library_.create_response_from_callback(MHD_SIZE_UNKNOWN, kStreamBlockBytes,
                                                  read_long_reply, &client, nullptr);
  }

  const HttpLibrary library_;
  const int listener_;
  Descriptor given_back_;  // The library's copy of it, which must stay open until that has stopped
  const ServeOptions& options_;
  WorkerPool& workers_;
  std::once_flag complained_;
  std::array<char, 256> complaint_{};
  std::atomic<bool> is_closing_ = false;
  std::mutex mutex_;
  std::list<HttpClient> clients_;
  MHD_Daemon* daemon_ = nullptr;
};

HttpServer::HttpServer(int listener, const ServeOptions& options, const TlsIdentity& tls,
                       WorkerPool& workers)
    : state_(std::make_unique<State>(listener, options, tls, workers)) {}

HttpServer::~HttpServer() = default;

void HttpServer::cut_off_slow_clients() { state_->cut_off_slow_clients(); }
void HttpServer::refuse_newcomers() { state_->refuse_newcomers(); }
bool HttpServer::has_requests_in_flight() { return state_->has_requests_in_flight(); }

}  // namespace plectrum::tools
