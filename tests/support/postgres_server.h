#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct pg_conn;

// Real PostgreSQL servers and databases for tests. Every failure throws std::runtime_error.
namespace plectrum::test {

// A server on loopback, from tools/scratch_postgres.sh. It goes with this object, or with this
// process if that is killed. Making one removes the PG* variables from the environment.
class PostgresServer {
 public:
  // Each option is "setting=value", but that the first two may be "--standby-of" and a url().
  explicit PostgresServer(const std::vector<std::string>& options = {});
  ~PostgresServer();
  PostgresServer(const PostgresServer&) = delete;
  PostgresServer& operator=(const PostgresServer&) = delete;

  // For tests that do no harm to it. Under CTest they all have the same; else each process has one.
  static const PostgresServer& shared();

  void crash();  // It ends at once, for good
  bool has_crashed() const { return has_crashed_; }

  const std::string& address() const { return address_; }    // 127.0.0.1:PORT
  const std::string& password() const { return password_; }  // Of the superuser, "plectrum"
  std::string url(std::string_view database = "postgres") const;

 private:
  struct Borrowed {};
  PostgresServer(Borrowed /*unused*/, const std::string& url) { take_apart(url); }
  void take_apart(const std::string& url);

  std::string folder_;  // Empty unless it is ours to stop
  std::string address_;
  std::string password_;
  bool has_crashed_ = false;
};

// A connection, for looking at a server or interfering with it.
class SqlClient {
 public:
  explicit SqlClient(const std::string& url);
  ~SqlClient();
  SqlClient(const SqlClient&) = delete;
  SqlClient& operator=(const SqlClient&) = delete;

  // The rows of the last statement: lines of columns between bars, with no end to the last line.
  std::string run(const std::string& sql);
  void wait_until(const std::string& condition);  // An expression in SQL

 private:
  pg_conn* connection_;
};

// A new, empty PostgreSQL database, which is dropped when this object goes.
class ScratchDatabase {
 public:
  explicit ScratchDatabase(const PostgresServer& server = PostgresServer::shared());
  ~ScratchDatabase();
  ScratchDatabase(const ScratchDatabase&) = delete;
  ScratchDatabase& operator=(const ScratchDatabase&) = delete;

  const std::string& name() const { return name_; }
  std::string url() const { return server_.url(name_); }
  SqlClient& sql();

  // Waits for its other clients to leave, and drops all that they made. A new one takes ten times
  // as long.
  void empty();

 private:
  const PostgresServer& server_;
  std::string name_;
  std::optional<SqlClient> sql_;
};

}  // namespace plectrum::test
