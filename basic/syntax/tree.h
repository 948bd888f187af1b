#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "basic/dialect.h"
#include "basic/syntax/source.h"

// The syntax tree. Names in it are as they were written: the compiler finds what they mean.
// Its text points into the Source and the Lexer that it came from, which must outlive the tree.
namespace plectrum::basic {

struct Statement;

struct Expression {
  enum class Kind : uint8_t {
    Absent,       // An optional operand that was left out
    DefaultFile,  // Likewise a file variable
    DefaultList,  // Likewise a select variable
    Number,       // `text`
    String,       // `text`
    Name,         // `text`
    AtName,       // `text`, with its @
    WholeArray,   // MAT `text`
    Apply,        // `text`(operands): an array element or a function
    Extract,      // operands[0]<the other one to three>
    Substring,    // operands[0][the other one to three]
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Format,
    Concatenate,  // Two or more operands
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Matches,
    And,
    Or,
    Conditional,  // IF operands[0] THEN operands[1] ELSE operands[2]
    Step,         // X++ is the one operand X + 1
  };

  // What the statement that has this operand may do with it.
  enum class Use : uint8_t {
    Read,    // And change, if it is a CALL's argument
    Value,   // Only read: it stood in parentheses
    Assign,  // `>` in a built-in's syntax
    Update,  // `&` in a built-in's syntax
  };

  Expression() = default;
  Expression(Kind kind, Location where, std::string_view text = {},
             std::span<const Expression> operands = {})
      : text(text), operands(operands), where(where), kind(kind) {}
  template <std::same_as<std::string> Temporary>
  Expression(Kind kind, Location where, Temporary&& text) = delete;

  std::string_view text;
  std::span<const Expression> operands;
  Location where;
  Kind kind = Kind::Absent;
  Use use = Use::Read;
  bool is_list = false;  // It stands for a select list, and may be a list's number
  uint16_t height = 1;

  bool is_absent() const { return kind == Kind::Absent; }
};

struct Node;
using Block = std::vector<Node>;

// One statement.
struct Node {
  enum class Kind : uint8_t {
    Label,    // `name`
    Assign,   // operands: target, value
    Modify,   // X += Y is the one operand X + Y; likewise the other operators
    Insert,   // operands: an Extract, the element
    Delete,   // operands: an Extract
    Builtin,  // `builtin`, its operands; `clauses`; blocks: one for each Outcome
    If,       // operands: conditions; blocks: one for each, then perhaps one for ELSE
    For,      // operands: variable, start, limit, step; blocks: the body
    Loop,     // blocks: the body
    While,    // operands: the condition
    Until,    // operands: the condition
    Exit,
    Break,  // Leaves the innermost loop, in every dialect
    Continue,
    Goto,         // operands: the label, as a Name
    Gosub,        // operands: the label
    OnGoto,       // operands: the index, then labels
    OnGosub,      // operands: the index, then labels
    Return,       // operands: a label, for RETURN TO
    ReturnValue,  // operands: a FUNCTION's result
    Call,         // operands: the name (a String, or else the variable of CALL @), then arguments
    Subroutine,   // `name`, if it is one; `spellings`: its id; operands: the parameters
    Function,     // Likewise
    DeclareFunction,  // DEFFUN `name`; operands: the String that it calls, then its parameters
    Dimension,        // operands: an Apply for each array
    Common,           // `name` of the block; operands: a Name or an Apply for each member
    Equate,           // operands: a Name and its meaning, pair by pair; `spellings` of the meanings
    Precision,        // operands: a Number
    Transaction,      // blocks: what stands between BEGIN TRANSACTION and END TRANSACTION
    LeaveTransaction,  // Goes to the end of the innermost Transaction
    Option,            // `name`: a directive's word
    SetSwitches,       // `switches`
  };

  // Among the operands of LOCATE element IN array<subscripts>, start.
  static constexpr size_t kLocateSubscripts = 2;
  static constexpr size_t kLocateStart = 5;

  Kind kind;
  Location where;
  std::string_view name;
  std::vector<Expression> operands;
  std::vector<Block> blocks;
  std::vector<std::string> spellings;
  const Statement* builtin = nullptr;
  uint32_t clauses = 0;  // The BuiltinFlags of those that were written
  Switches switches = 0;

  bool is_statement(std::string_view word) const;  // A Builtin of that name
  bool never_goes_on() const;                      // To the statement after it

  // Whether this is LOCATE e IN A<...> with no start, which dialects read in two ways.
  bool locates_by_subscripts() const;
};

}  // namespace plectrum::basic
