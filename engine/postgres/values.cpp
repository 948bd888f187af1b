#include "engine/postgres/values.h"

#include <utility>

#include "engine/postgres/libpq.h"

namespace plectrum::postgres {
namespace {

void append_int32(std::string& to, uint32_t number) {
  for (int shift = 24; shift >= 0; shift -= 8) to += static_cast<char>(number >> shift);
}

}  // namespace

void append_field(std::string& to, std::string_view bytes) {
  append_int32(to, bytes.size());
  to += bytes;
}

void Array::add(std::string_view element) {
  ++count_;
  append_field(elements_, element);
}

std::string Array::take() {
  constexpr uint32_t kDimensions = 1;
  constexpr uint32_t kHasNulls = 0;
  constexpr uint32_t kFirstSubscript = 1;
  std::string array;
  for (const uint32_t number : {kDimensions, kHasNulls, static_cast<uint32_t>(type_),
                                std::exchange(count_, 0), kFirstSubscript}) {
    append_int32(array, number);
  }
  array += elements_;
  elements_.clear();
  return array;
}

int Rows::size() const { return pq().ntuples(get()); }
int Rows::columns() const { return pq().nfields(get()); }

std::optional<std::string_view> Rows::maybe(int row, int column) const {
  if (pq().getisnull(get(), row, column) != 0) return std::nullopt;
  return bytes(row, column);
}

std::string_view Rows::bytes(int row, int column) const {
  return {pq().getvalue(get(), row, column),
          static_cast<size_t>(pq().getlength(get(), row, column))};
}

void Rows::Clear::operator()(pg_result* result) const { pq().clear(result); }

}  // namespace plectrum::postgres
