#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/error.h"
#include "engine/value/collation.h"

namespace plectrum::dict {

// Attribute numbers that stand for something else.
inline constexpr int64_t kNoAttribute = -1;
inline constexpr int64_t kRowCounterAttribute = 9998;
inline constexpr int64_t kItemLengthAttribute = 9999;

inline constexpr size_t kMaxWidth = 10'000;

enum class Justification : char { Left = 'L', Right = 'R', Text = 'T', Uncut = 'U' };

struct Format {
  size_t width = 10;  // 0 hides the column
  Justification justification = Justification::Left;

  static Format parse(std::string_view text);  // "12L". Throws Error.

  bool is_right() const { return justification == Justification::Right; }
  Collation collation() const { return is_right() ? Collation::Natural : Collation::Bytes; }
};

// What a dictionary item is, going by its first attribute.
enum class ItemKind { PickField, DataField, Expression, Phrase, Keyword, Placeholder, Other };

ItemKind item_kind(std::string_view item);

// A field as its dictionary item describes it, whichever of the two layouts that has.
struct FieldDefinition {
  std::string name;
  std::string origin;  // For messages: "DICT ORDERS, item AMOUNT"
  ItemKind kind = ItemKind::DataField;

  int64_t attribute = kNoAttribute;
  std::string expression;
  std::string correlative;  // Codes, with value marks between
  std::string conversion;
  std::string heading;  // Lines, with value marks between
  Format format;

  std::string association;
  std::optional<int64_t> controller;
  std::vector<int64_t> dependents;

  // Throws FieldError if the item is not a field, or a part of it cannot be read. Codes and
  // expressions are checked later, by FieldSet.
  static FieldDefinition parse(std::string_view origin, std::string_view name,
                               std::string_view item);

  // Where a part was written, for messages: "DICT ORDERS, item AMOUNT, attribute 7".
  std::string place(int item_attribute) const;
};

// An error that already says which field is at fault.
class FieldError : public Error {
 public:
  FieldError(std::string_view place, const Error& cause);
};

// Runs `work`, and blames `place()` for any Error of its own.
template <typename Place, typename Work>
auto blaming(const Place& place, const Work& work) {
  try {
    return work();
  } catch (const FieldError&) {
    throw;
  } catch (const StorageError&) {
    throw;
  } catch (const Error& error) {
    throw FieldError(place(), error);
  }
}

// An attribute number or a width: digits alone, and at most nine, so that it fits an int.
std::optional<int64_t> parse_short_count(std::string_view text);

}  // namespace plectrum::dict
