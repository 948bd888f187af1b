// I-type expressions: BASIC formulas over fields, with TRANS and SUBR.

#include <fmt/core.h>

#include "basic/runtime.h"
#include "basic/vm/host.h"
#include "basic/vm/session_variables.h"
#include "dict/codes/formula_code.h"
#include "dict/evaluator.h"
#include "dict/field_set.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {
namespace {

class ExpressionCode final : public FormulaCode {
 public:
  ExpressionCode(std::string_view text, const CodeSite& site) : FormulaCode(site) {
    if (trim_blanks(text).empty()) throw Error("there is no expression");
    Scope scope(*this, site);
    compile(text, scope);
  }

 private:
  struct Call {
    bool is_translation = false;
    const Computation* field = nullptr;  // Of the other file, if TRANS names one
  };

  class Scope final : public basic::FormulaScope {
   public:
    Scope(ExpressionCode& code, const CodeSite& site) : code_(code), site_(site) {}

    std::optional<int> input(std::string_view name) override {
      if (const auto special = special_input(upper_case(name))) return code_.add_input(*special);
      const Computation* field = site_.mention(name);
      if (field == nullptr) return std::nullopt;
      return code_.add_input({.kind = Input::Kind::Field, .field = field});
    }

    std::optional<External> external(
        std::string_view name,
        std::span<const std::optional<std::string_view>> constants) override {
      if (name == "TRANS" || name == "XLATE") return translation(name, constants);
      if (name != "SUBR") return std::nullopt;
      if (constants.empty()) throw Error("SUBR needs the name of a subroutine");
      code_.needs.session = true;
      return External{add({})};
    }

   private:
    std::optional<Input> special_input(std::string_view name) {
      using Kind = Input::Kind;
      if (name == "@ID") return Input{Kind::Attribute, 0};
      if (name == "@NI") return Input{Kind::Attribute, kRowCounterAttribute};
      if (name == "@RECORD") return Input{Kind::Item};
      if (name == "@DATE") return Input{Kind::Date};
      if (name == "@TIME") return Input{Kind::Time};
      if (name != "@FILENAME") return std::nullopt;
      code_.needs.file_name = true;
      return Input{.literal = site_.source.file_name()};
    }

    External translation(std::string_view name,
                         std::span<const std::optional<std::string_view>> constants) {
      if (constants.size() != 4) {
        throw Error(fmt::format("{} takes a file, a key, an attribute and \"X\" or \"C\"", name));
      }
      code_.needs.other_files = true;
      const std::optional<std::string_view> file = constants[0];
      const std::optional<std::string_view> wanted = constants[2];
      const Computation* field = nullptr;
      if (file) {
        site_.fields.open_file(*file);
        if (wanted && !small_integer(*wanted)) {
          field = site_.fields.computation(site_.source.of_file(*file), *wanted);
        }
      } else {
        code_.needs.session = true;
      }
      if (field != nullptr) code_.needs |= field->needs();
      return {add({true, field}), field != nullptr ? 0b101U : 0b001U};
    }

    int add(Call call) {
      code_.calls_.push_back(call);
      return static_cast<int>(code_.calls_.size() - 1);
    }

    ExpressionCode& code_;
    const CodeSite& site_;
  };

  void call(int number, std::span<Value> arguments, std::string& out,
            Evaluator& evaluator) const override {
    const Call& call = calls_[number];
    if (call.is_translation) return translate(call.field, arguments, out, evaluator);

    std::vector<Value> passed(arguments.begin(), arguments.end());
    passed[0] = Value::empty();
    basic::Runtime& runtime = evaluator.runtime();
    auto& variables = evaluator.surroundings().host->variables().values;
    variables[basic::SessionVariables::Id].assign(evaluator.attribute(0));
    variables[basic::SessionVariables::Record].assign(evaluator.item());
    runtime.call(arguments[0].to_string(), passed);
    Digits digits;
    out += passed[0].text(digits);
  }

  static void translate(const Computation* field, std::span<Value> arguments, std::string& out,
                        Evaluator& evaluator) {
    std::array<Digits, 4> digits;
    const std::string_view file = arguments[0].text(digits[0]);
    const std::string_view keys = arguments[1].text(digits[1]);
    const std::string_view wanted = arguments[2].text(digits[2]);
    const bool keeps_key = equal_ignoring_case(arguments[3].text(digits[3]), "C");
    const std::optional<int64_t> attribute = small_integer(wanted);
    if (field == nullptr && !attribute) {
      throw Error(fmt::format("\"{}\" is neither an attribute nor a field of {}", wanted, file));
    }

    const bool several = has_marks(keys);
    Evaluator& other = evaluator.for_other_item();
    for_each_element(keys, [&](std::string_view key, char mark) {
      evaluator.interrupt().check();
      const size_t start = out.size();
      if (const auto item = key.empty() ? std::nullopt : evaluator.find_item(file, key)) {
        other.set_item(key, *item);
        out += field != nullptr ? other.internal(*field)
               : *attribute < 0 ? *item
                                : other.attribute(*attribute);
      } else if (keeps_key) {
        out += key;
      }
      for (size_t i = start; several && i < out.size(); ++i) {
        if (is_mark(out[i])) out[i] = kSubvalueMark;
      }
      if (mark != '\0') out += mark;
      check_string_size(out.size());
    });
  }

  std::vector<Call> calls_;
};

}  // namespace

std::unique_ptr<const Code> compile_expression(std::string_view text, const CodeSite& site) {
  return std::make_unique<ExpressionCode>(text, site);
}

}  // namespace plectrum::dict
