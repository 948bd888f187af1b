#include "dict/codes/formula_code.h"

#include <algorithm>

#include "dict/evaluator.h"
#include "dict/field_set.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {

// The formula's machine for one Evaluator.
class FormulaCode::Running final : public Code::State, basic::FormulaExternals {
 public:
  Running(const FormulaCode& code, const basic::Formula& formula, Evaluator& evaluator)
      : code_(code),
        evaluator_(evaluator),
        runner_(formula, *this, evaluator,
                formula.needs_host() ? evaluator.surroundings().host : nullptr) {}

  const Value& evaluate(std::string_view value) {
    std::optional<int> positions;
    int number = 0;
    for (const Input& input : code_.inputs_) {
      if (input.kind == Input::Kind::ValuePositions) positions = number;
      load(input, runner_.input(number++));
    }
    if (positions) load_positions(value, runner_.input(*positions));
    return runner_.evaluate();
  }

 private:
  using Kind = Input::Kind;

  void load(const Input& input, Value& into) {
    const TotalLine* const line = evaluator_.total_line();
    switch (input.kind) {
      case Kind::Literal: return into.assign(input.literal);
      case Kind::Attribute: return into.assign(evaluator_.attribute(input.attribute));
      case Kind::FirstValue: return into.assign(first(input.attribute, kValueMark));
      case Kind::FirstSubvalue: return into.assign(first(input.attribute, kSubvalueMark));
      case Kind::Field: return into.assign(evaluator_.internal(*input.field));
      case Kind::Item: return into.assign(evaluator_.item());
      case Kind::Date: return into.set_integer(evaluator_.now().date);
      case Kind::Time: return into.set_integer(evaluator_.now().seconds());
      case Kind::ValuePositions: return into.set_integer(0);
      case Kind::RowsInTotal: return into.set_integer(line != nullptr ? line->rows : 1);
      case Kind::BreakLevel: return into.set_integer(line != nullptr ? line->level : 0);
    }
  }

  std::string_view first(int64_t attribute, char mark) {
    const std::string_view text = evaluator_.attribute(attribute);
    return text.substr(0, find_mark(text, 0, mark));
  }

  // 1, 2, 3... for as many values as the field or the longest operand has.
  void load_positions(std::string_view value, Value& into) {
    size_t marks = count_delimiters(value, kValueMark);
    for (size_t i = 0; i < code_.inputs_.size(); ++i) {
      Digits digits;
      const std::string_view text = runner_.input(static_cast<int>(i)).text(digits);
      marks = std::max(marks, count_delimiters(text, kValueMark));
    }
    if (marks == 0) return into.set_integer(std::max<int64_t>(evaluator_.position(), 1));
    result_.assign(1, '1');
    for (size_t position = 2; position <= marks + 1; ++position) {
      result_ += kValueMark;
      result_ += std::to_string(position);
    }
    into.assign(result_);
  }

  Value call(int number, std::span<Value> arguments) override {
    evaluator_.interrupt().check();
    result_.clear();
    code_.call(number, arguments, result_, evaluator_);
    return Value(std::string_view(result_));
  }

  const FormulaCode& code_;
  Evaluator& evaluator_;
  basic::FormulaRunner runner_;
  std::string result_;
};

FormulaCode::FormulaCode(const CodeSite& site) : number_(site.fields.next_number()) {
  needs.item = true;
}

int FormulaCode::add_input(const Input& input) {
  using Kind = Input::Kind;
  if (input.field != nullptr) needs |= input.field->needs();
  needs.clock |= input.kind == Kind::Date || input.kind == Kind::Time;
  needs.counter |= input.attribute == kRowCounterAttribute || input.kind == Kind::ValuePositions ||
                   input.kind == Kind::RowsInTotal || input.kind == Kind::BreakLevel;
  auto place = std::find(inputs_.begin(), inputs_.end(), input);
  if (place == inputs_.end()) place = inputs_.insert(place, input);
  return static_cast<int>(place - inputs_.begin());
}

void FormulaCode::compile(std::string_view text, basic::FormulaScope& scope) {
  const basic::Formula& formula = formula_.emplace(text, scope);
  needs.other_files |= formula.may_translate();
  needs.session |= formula.needs_host() || formula.may_translate();
}

void FormulaCode::apply(std::string_view value, std::string& out, Evaluator& evaluator) const {
  std::unique_ptr<State>& state = evaluator.state(number_);
  if (!state) state = std::make_unique<Running>(*this, formula_.value(), evaluator);
  Digits digits;
  out += static_cast<Running&>(*state).evaluate(value).text(digits);
}

}  // namespace plectrum::dict
