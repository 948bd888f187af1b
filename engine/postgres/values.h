#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/store/space.h"

struct pg_result;

// Values in PostgreSQL's binary form, so that nothing is ever quoted or spliced into SQL.
namespace plectrum::postgres {

// A bigint, a boolean, a bytea or an array, as the statement says; or null. It keeps only a view
// of bytes that it is given.
class Parameter {
 public:
  Parameter(bool flag) : bytes_(std::string_view(flag ? "\1" : "", 1)) {}
  Parameter(std::integral auto number) : number_(encode_number(number)) {}
  Parameter(std::string_view bytes) : bytes_(bytes) {}
  Parameter(const std::string& bytes) : bytes_(bytes) {}
  Parameter(const std::optional<std::string_view>& bytes) : bytes_(bytes) {}
  Parameter(const std::optional<std::string>& bytes) : bytes_(bytes) {}
  Parameter(const char*) = delete;

  std::optional<std::string_view> bytes() const { return number_.empty() ? bytes_ : number_; }

 private:
  std::string number_;
  std::optional<std::string_view> bytes_;
};

// As in an array or a row of COPY: the length, then the bytes.
void append_field(std::string& to, std::string_view bytes);

class Array {
 public:
  enum class Of : uint32_t { Bytea = 17, Bigint = 20 };  // The numbers of the types

  explicit Array(Of type = Of::Bytea) : type_(type) {}

  void add(std::string_view element);
  bool empty() const { return count_ == 0; }
  size_t bytes() const { return elements_.size(); }
  std::string take();  // As a parameter. Leaves it empty.

 private:
  Of type_;
  uint32_t count_ = 0;
  std::string elements_;
};

// What one statement gave. Its views last as long as it does.
class Rows {
 public:
  explicit Rows(pg_result* result = nullptr) : result_(result) {}

  pg_result* get() const { return result_.get(); }
  int size() const;
  int columns() const;

  std::optional<std::string_view> maybe(int row, int column) const;  // Nothing for null
  std::string_view bytes(int row, int column) const;                 // Empty for null
  // Of a boolean too. An integer that is narrower than a bigint must not be negative.
  uint64_t number(int row, int column) const { return decode_number(bytes(row, column)); }
  int port(int row, int column) const { return static_cast<int>(number(row, column)); }
  bool flag(int row, int column) const { return number(row, column) != 0; }

 private:
  struct Clear {
    void operator()(pg_result* result) const;
  };

  std::unique_ptr<pg_result, Clear> result_;
};

}  // namespace plectrum::postgres
