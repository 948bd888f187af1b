#include "tests/support/postgres_server.h"

#include <fmt/core.h>
#include <libpq-fe.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <memory>
#include <random>
#include <stdexcept>

#include "tests/support/process.h"

namespace plectrum::test {
namespace {

constexpr int kPostgresPatienceSeconds = 120;

// They could send libpq, here or in a child, to somebody's real server.
void clear_postgres_variables() {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (variable.starts_with("PG")) names.emplace_back(variable.substr(0, variable.find('=')));
  }
  for (const std::string& name : names) unsetenv(name.c_str());
}

std::string run_server_script(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), PLECTRUM_SOURCE_DIR "/tools/scratch_postgres.sh");
  const ProcessResult result =
      run_process({.arguments = arguments, .seconds_allowed = kPostgresPatienceSeconds});
  if (result.status != 0) throw std::runtime_error(result.errors);
  return result.output;
}

std::string create_scratch_database(const PostgresServer& server) {
  std::string name = fmt::format("test_{}_{}", getpid(), std::random_device()());
  SqlClient(server.url()).run("CREATE DATABASE " + name + " STRATEGY FILE_COPY");
  return name;
}

}  // namespace

PostgresServer::PostgresServer(const std::vector<std::string>& options) {
  std::vector<std::string> arguments{"start", std::to_string(getpid())};
  arguments.insert(arguments.end(), options.begin(), options.end());
  const std::string report = run_server_script(arguments);
  const size_t line_end = report.find('\n');
  take_apart(report.substr(0, line_end));
  folder_ = report.substr(line_end + 1, report.size() - line_end - 2);
}

PostgresServer::~PostgresServer() {
  try {
    crash();
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
  }
}

const PostgresServer& PostgresServer::shared() {
  static const PostgresServer server = [] {
    const char* report = std::getenv("PLECTRUM_TEST_POSTGRES");
    if (report == nullptr) return PostgresServer();
    std::ifstream file(report);
    std::string url;
    std::getline(file, url);
    return PostgresServer(Borrowed(), url);
  }();
  return server;
}

void PostgresServer::take_apart(const std::string& url) {
  clear_postgres_variables();
  const size_t at = url.find("@127.0.0.1:");
  if (at == url.npos) throw std::runtime_error("the PostgreSQL server for tests is not running");
  const size_t colon = url.rfind(':', at);
  password_ = url.substr(colon + 1, at - colon - 1);
  address_ = url.substr(at + 1, url.rfind('/') - at - 1);
}

void PostgresServer::crash() {
  if (!folder_.empty()) run_server_script({"stop", folder_});
  folder_.clear();
  has_crashed_ = true;
}

std::string PostgresServer::url(std::string_view database) const {
  return fmt::format("postgresql://plectrum:{}@{}/{}", password_, address_, database);
}

SqlClient::SqlClient(const std::string& url) : connection_(PQconnectdb(url.c_str())) {
  PQsetNoticeProcessor(
      connection_, [](void*, const char*) {}, nullptr);
  if (PQstatus(connection_) == CONNECTION_OK) return;
  const std::string why = PQerrorMessage(connection_);
  PQfinish(connection_);
  throw std::runtime_error(why);
}

SqlClient::~SqlClient() { PQfinish(connection_); }

std::string SqlClient::run(const std::string& sql) {
  const std::unique_ptr<PGresult, void (*)(PGresult*)> result(PQexec(connection_, sql.c_str()),
                                                              PQclear);
  const ExecStatusType status = PQresultStatus(result.get());
  if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
    throw std::runtime_error(sql + ": " + PQerrorMessage(connection_));
  }
  std::string rows;
  for (int row = 0; row < PQntuples(result.get()); ++row) {
    for (int column = 0; column < PQnfields(result.get()); ++column) {
      if (row + column > 0) rows += column == 0 ? '\n' : '|';
      rows += PQgetvalue(result.get(), row, column);
    }
  }
  return rows;
}

void SqlClient::wait_until(const std::string& condition) {
  const time_t deadline = std::time(nullptr) + kPostgresPatienceSeconds;
  for (int pause_us = 500; run("SELECT " + condition) != "t";
       pause_us = std::min(2 * pause_us, 50'000)) {
    if (std::time(nullptr) > deadline) throw std::runtime_error("never true: " + condition);
    usleep(pause_us);
  }
}

ScratchDatabase::ScratchDatabase(const PostgresServer& server)
    : server_(server), name_(create_scratch_database(server)) {}

ScratchDatabase::~ScratchDatabase() {
  if (server_.has_crashed()) return;
  try {
    sql_.reset();
    SqlClient(server_.url()).run("DROP DATABASE " + name_ + " (FORCE)");
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
  }
}

SqlClient& ScratchDatabase::sql() {
  if (!sql_) sql_.emplace(url());
  return *sql_;
}

void ScratchDatabase::empty() {
  sql().wait_until(R"(NOT EXISTS (SELECT FROM pg_stat_get_activity(NULL)
      WHERE datid = (SELECT oid FROM pg_database WHERE datname = current_database())
        AND pid <> pg_backend_pid() AND backend_type = 'client backend'))");
  sql().run(sql().run(R"(SELECT format('DROP SCHEMA %I CASCADE;', nspname) FROM pg_namespace
                       WHERE nspname !~ '^pg_' AND nspname <> 'information_schema')") +
            "CREATE SCHEMA public");
}

}  // namespace plectrum::test
