#include "dict/codes/codes.h"

#include <fmt/core.h>

#include <array>

#include "basic/runtime.h"
#include "dict/codes/code_reader.h"
#include "dict/codes/in_step.h"
#include "dict/evaluator.h"
#include "dict/field_set.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"
#include "engine/value/text.h"

namespace plectrum::dict {
namespace {

// A code may repeat a long text for each of many values.
void append_checked(std::string& out, std::string_view text) {
  check_string_size(out.size() + text.size());
  out += text;
}

class ValueCode final : public Code {
 public:
  ValueCode(std::string_view code, const CodeSite& site)
      : conversion_(Conversion::parse(code, site.right_justified)) {
    needs.other_files = conversion_->translates();
    if (needs.other_files) site.fields.open_file(conversion_->translated_file());
  }

  void apply(std::string_view value, std::string& out, Evaluator& evaluator) const override {
    conversion_->output(value, out, evaluator);
  }

  const Conversion* conversion() const override { return conversion_.get(); }

 private:
  std::unique_ptr<const Conversion> conversion_;
};

// B;name and CALL name.
class SubroutineCode final : public Code {
 public:
  explicit SubroutineCode(std::string_view name) : name_(trim_blanks(name)) {
    if (name_.empty()) throw Error("expected the name of a subroutine");
    needs.session = true;
  }

  void apply(std::string_view value, std::string& out, Evaluator& evaluator) const override {
    for_each_element(value, [&](std::string_view element, char mark) {
      evaluator.interrupt().check();
      std::array arguments{Value(element)};
      evaluator.runtime().call(name_, arguments);
      Digits digits;
      append_checked(out, arguments[0].text(digits));
      if (mark != '\0') out += mark;
    });
  }

 private:
  std::string name_;
};

// What C and S share: operands that are read in step with the field's own values.
class OperandCode : public Code {
 public:
  void apply(std::string_view value, std::string& out, Evaluator& evaluator) const final {
    std::unique_ptr<State>& state = evaluator.state(number_);
    if (!state) state = std::make_unique<Strands>();
    std::vector<Strand>& strands = static_cast<Strands&>(*state).strands;
    strands.assign(1, {value});
    for (const Operand& operand : operands_) {
      const std::string_view text = operand.is_value    ? value
                                    : operand.attribute ? evaluator.attribute(*operand.attribute)
                                                        : operand.literal;
      strands.push_back({text, has_marks(text) ? Repeat::Nothing : Repeat::Subvalue});
    }
    walk_in_step(strands, out, [&] {
      evaluator.interrupt().check();
      emit(strands[0].element, {strands.begin() + 1, strands.end()}, out);
    });
  }

 protected:
  explicit OperandCode(const CodeSite& site) : number_(site.fields.next_number()) {}

  virtual void emit(std::string_view element, std::span<const Strand> operands,
                    std::string& out) const = 0;

  void add_literal(std::string_view text) { operands_.push_back({.literal = std::string(text)}); }

  bool take_attribute_or_literal(CodeReader& reader) {
    if (const auto attribute = reader.take_number()) {
      operands_.push_back({.attribute = attribute});
      needs |= {.item = true, .counter = *attribute == kRowCounterAttribute};
      return true;
    }
    const auto literal = reader.take_quoted();
    if (literal) add_literal(*literal);
    return literal.has_value();
  }

  void expect_operand(CodeReader& reader) {
    if (reader.take("*")) {
      operands_.push_back({.is_value = true});
    } else if (!take_attribute_or_literal(reader)) {
      reader.fail("an attribute number, a quoted literal or *");
    }
  }

 private:
  struct Operand {
    bool is_value = false;
    std::optional<int64_t> attribute;
    std::string literal;
  };
  struct Strands final : State {
    std::vector<Strand> strands;
  };

  size_t number_;
  std::vector<Operand> operands_;
};

class JoinCode final : public OperandCode {
 public:
  JoinCode(CodeReader& reader, const CodeSite& site) : OperandCode(site) {
    reader.take(";");
    expect_operand(reader);
    while (!reader.at_end()) {
      if (take_attribute_or_literal(reader)) continue;
      const char separator = reader.take_byte();
      if (separator != ';') add_literal({&separator, 1});
      expect_operand(reader);
    }
  }

 private:
  void emit(std::string_view /*element*/, std::span<const Strand> operands,
            std::string& out) const override {
    for (const Strand& operand : operands) append_checked(out, operand.element);
  }
};

class SubstituteCode final : public OperandCode {
 public:
  SubstituteCode(CodeReader& reader, const CodeSite& site) : OperandCode(site) {
    expect_operand(reader);
    reader.expect(";");
    expect_operand(reader);
    if (!reader.at_end()) reader.fail("nothing more");
  }

 private:
  void emit(std::string_view element, std::span<const Strand> operands,
            std::string& out) const override {
    append_checked(out, operands[is_true(element) ? 0 : 1].element);
  }
};

// Null if the code is not one of those that only dictionaries have.
std::unique_ptr<const Code> compile_item_code(std::string_view code, const CodeSite& site) {
  CodeReader reader(code);
  if (reader.take("B;") || reader.take("CALL ")) {
    return std::make_unique<SubroutineCode>(reader.take_until(kValueMark));
  }
  if (reader.take("A")) return compile_infix(code.substr(1), site);
  if (reader.take("F")) return compile_postfix(code.substr(1), site);
  if (reader.take("C")) return std::make_unique<JoinCode>(reader, site);
  if (reader.take("S;")) return std::make_unique<SubstituteCode>(reader, site);
  return nullptr;
}

}  // namespace

const Computation* CodeSite::mention(std::string_view name) const {
  const Computation* values = fields.computation(source, name);
  if (values != nullptr) chain.mentions.emplace_back(name, values);
  return values;
}

std::unique_ptr<const Code> compile_code(std::string_view code, const CodeSite& site) {
  auto compiled = blaming([&] { return fmt::format("{}: in the code {}", site.chain.place, code); },
                          [&] { return compile_item_code(code, site); });
  return compiled ? std::move(compiled) : std::make_unique<ValueCode>(code, site);
}

}  // namespace plectrum::dict
