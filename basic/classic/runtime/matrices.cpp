#include "basic/classic/runtime/matrices.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "basic/classic/runtime/run.h"
#include "basic/classic/runtime/table.h"

namespace plectrum::basic::classic {
namespace {

// A difference this much smaller than what it is taken from is only rounding.
constexpr double kCancellation = 2e-14;

// A copy of a vector or a matrix, so that the target may be an operand too.
struct Matrix {
  Matrix(int64_t row_count, int64_t column_count)
      : rows(row_count), columns(column_count), cells(rows * columns) {}

  double& operator()(int64_t row, int64_t column) { return cells[row * columns + column]; }
  std::span<double> row(int64_t index) {
    return std::span(cells).subspan(index * columns, columns);
  }

  int64_t rows;
  int64_t columns;
  std::vector<double> cells;
};

[[noreturn]] void fail_shapes(const Table& a, const Table& b) {
  fail(kMatrixDimension, fmt::format("the shapes of {} and {} do not suit", a.name(), b.name()));
}

std::vector<double> numbers_in(Table& table) {
  std::vector<double> numbers;
  for (const Value* member : table.members()) {
    if (!member->is_assigned())
      fail(kUndefined, fmt::format("an element of {} has no value", table.name()));
    numbers.push_back(member->real());
  }
  return numbers;
}

void store_numbers(Table& target, const Shape& shape, const std::vector<double>& numbers) {
  if (!std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); })) {
    fail(kOverflow);
  }
  target.set_shape(shape);
  auto next = numbers.begin();
  for (Value* member : target.members()) *member = Value::real(*next++);
}

// A vector is a column.
Matrix matrix_in(Table& table) {
  const Shape shape = table.shape();
  if (shape.size() > 2)
    fail(kMatrixDimension, fmt::format("{} has over two dimensions", table.name()));
  Matrix matrix(shape[0], shape.size() == 2 ? shape[1] : 1);
  matrix.cells = numbers_in(table);
  return matrix;
}

int64_t side_of_square(const Table& table) {
  const Shape shape = table.shape();
  if (shape.size() > 2 || shape[0] != (shape.size() == 2 ? shape[1] : 1)) {
    fail(kMatrixDimension, fmt::format("{} is not square", table.name()));
  }
  return shape[0];
}

void subtract_multiple(std::span<double> from, std::span<const double> row, double factor) {
  for (size_t i = 0; i < from.size(); ++i) {
    const double rest = from[i] - factor * row[i];
    from[i] = std::abs(rest) < kCancellation * std::abs(from[i]) ? 0 : rest;
  }
}

// Gauss-Jordan elimination. Returns the determinant, and the inverse unless it is singular.
std::pair<double, std::optional<Matrix>> eliminate(Table& table, const Run& run) {
  const int64_t side = side_of_square(table);
  Matrix left = matrix_in(table);
  Matrix right(side, side);
  for (int64_t i = 0; i < side; ++i) right(i, i) = 1;
  double product = 1;
  for (int64_t k = 0; k < side; ++k) {
    run.poll();
    int64_t best = k;
    for (int64_t i = k + 1; i < side; ++i) {
      if (std::abs(left(i, k)) > std::abs(left(best, k))) best = i;
    }
    const double pivot = left(best, k);
    if (pivot == 0) return {0, std::nullopt};
    product *= best == k ? pivot : -pivot;
    for (Matrix* half : {&left, &right}) {
      for (int64_t j = 0; j < side; ++j) std::swap((*half)(k, j), (*half)(best, j));
      for (double& cell : half->row(k)) cell /= pivot;
    }
    for (int64_t i = 0; i < side; ++i) {
      const double factor = left(i, k);
      if (i == k || factor == 0) continue;
      subtract_multiple(left.row(i), left.row(k), factor);
      subtract_multiple(right.row(i), right.row(k), factor);
    }
  }
  return {product, std::move(right)};
}

void add_multiple(Call& call, double factor) {
  Table& left = table_at(call, 1);
  Table& right = table_at(call, 2);
  if (left.shape() != right.shape()) fail_shapes(left, right);
  std::vector<double> sums = numbers_in(left);
  const std::vector<double> others = numbers_in(right);
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += factor * others[i];
  store_numbers(table_at(call, 0), left.shape(), sums);
}

std::vector<Value> values_in(Table& table) {
  std::vector<Value> values;
  for (const Value* member : table.members()) values.push_back(*member);
  return values;
}

}  // namespace

void mat_fill(Call& call) {
  for (Value* member : table_at(call, 0).members()) *member = call.variable(1);
}

void mat_identity(Call& call) {
  Table& target = table_at(call, 0);
  const int64_t side = side_of_square(target);
  int64_t index = 0;
  for (Value* member : target.members()) *member = Value::real(index++ % (side + 1) == 0 ? 1 : 0);
}

void mat_copy(Call& call) {
  std::vector<Value> values = values_in(table_at(call, 1));
  table_at(call, 0).set_shape(table_at(call, 1).shape());
  auto next = values.begin();
  for (Value* member : table_at(call, 0).members()) *member = std::move(*next++);
}

void mat_add(Call& call) { add_multiple(call, 1); }
void mat_subtract(Call& call) { add_multiple(call, -1); }

void mat_scale(Call& call) {
  std::vector<double> numbers = numbers_in(table_at(call, 2));
  for (double& number : numbers) number *= real_at(call, 1);
  store_numbers(table_at(call, 0), table_at(call, 2).shape(), numbers);
}

void mat_multiply(Call& call) {
  const Scope& scope = scope_of(call);
  Table& target = table_at(call, 0);
  Table& first = table_at(call, 1);
  Table& second = table_at(call, 2);
  Matrix left = matrix_in(first);
  Matrix right = matrix_in(second);
  const bool is_column = scope.rules.arrays.vector_is_column;
  if (first.rank() == 1 && !is_column) std::swap(left.rows, left.columns);
  if (left.columns != right.rows) fail_shapes(first, second);

  const bool is_vector = is_column ? target.rank() == 1 && right.columns == 1
                                   : first.rank() == 1 || second.rank() == 1;
  const int64_t count = left.rows * right.columns;
  const Shape shape = is_vector ? Shape{count} : Shape{left.rows, right.columns};
  // A column times a row can dwarf any array, so the target refuses it before it takes memory.
  if (static_cast<size_t>(count) > target.capacity()) target.set_shape(shape);

  Matrix product(left.rows, right.columns);
  for (int64_t i = 0; i < left.rows; ++i) {
    scope.run.poll();
    for (int64_t k = 0; k < left.columns; ++k) {
      const double factor = left(i, k);
      for (int64_t j = 0; j < right.columns; ++j) product(i, j) += factor * right(k, j);
    }
  }
  store_numbers(target, shape, product.cells);
}

void mat_transpose(Call& call) {
  Table& target = table_at(call, 0);
  Table& source = table_at(call, 1);
  const bool is_column = scope_of(call).rules.arrays.vector_is_column;
  if (source.rank() == 1 && !is_column) return mat_copy(call);
  Shape shape = source.shape();
  if (shape.size() > 2) fail_shapes(target, source);
  shape.resize(2, 1);
  const int64_t rows = shape[0];
  const int64_t columns = shape[1];
  std::vector<Value> values = values_in(source);
  target.set_shape(target.rank() == 1 && rows == 1 && is_column ? Shape{columns}
                                                                : Shape{columns, rows});
  int64_t index = 0;
  for (Value* member : target.members()) {
    *member = std::move(values[index % rows * columns + index / rows]);
    ++index;
  }
}

void mat_invert(Call& call) {
  Scope& scope = scope_of(call);
  Table& source = table_at(call, 1);
  const auto largest = static_cast<int64_t>(scope.rules.arrays.largest_inverse);
  if (largest != 0 && side_of_square(source) > largest) {
    fail(kMatrixDimension, fmt::format("INV takes at most {} rows", largest));
  }
  const auto [product, inverse] = eliminate(source, scope.run);
  scope.state.determinant = product;
  if (inverse) return store_numbers(table_at(call, 0), source.shape(), inverse->cells);
  if (scope.rules.arrays.singular_fails)
    fail(kSingular, fmt::format("{} has no inverse", source.name()));
  table_at(call, 0).set_shape(source.shape());
}

Value are_vectors(Call& call) {
  return Value::boolean(table_at(call, 0).rank() == 1 && table_at(call, 1).rank() == 1);
}

Value dot_product(Call& call) {
  Table& left = table_at(call, 0);
  Table& right = table_at(call, 1);
  if (left.rank() != 1 || left.shape() != right.shape()) fail_shapes(left, right);
  const std::vector<double> a = numbers_in(left);
  const std::vector<double> b = numbers_in(right);
  double sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return finite_real(sum);
}

Value determinant(Call& call) {
  const Scope& scope = scope_of(call);
  if (call.size() > 0) return finite_real(eliminate(table_at(call, 0), scope.run).first);
  if (!scope.state.determinant) fail(kDetBeforeInv);
  return finite_real(*scope.state.determinant);
}

}  // namespace plectrum::basic::classic
