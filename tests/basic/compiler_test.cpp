#include <boost/test/unit_test.hpp>
#include <random>

#include "basic/compiler/assembler.h"
#include "basic/compiler/compile.h"
#include "basic/formula.h"
#include "basic/library/stored_program.h"
#include "engine/conversion/conversion.h"
#include "engine/support/error.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

class SelfDoublingIncludes final : public IncludeResolver {
 public:
  // Item n includes item n+1 twice, up to 40.
  std::optional<SourceFile> find(std::string_view /*file*/, std::string_view id,
                                 const SourceFile& /*includer*/) override {
    const std::string next = "$INCLUDE " + std::string(id) + "I";
    if (id.size() == 40) return SourceFile{std::string(id), "", std::vector<std::string>(1000)};
    return SourceFile{std::string(id), "", {next, next}};
  }
};

Compilation compile_text(std::string_view text) {
  SelfDoublingIncludes includes;
  return compile(SourceFile::from_os_file("p", text), includes, {.list_symbols = true});
}

std::string places_of(const Compilation& result) {
  std::string places;
  for (const Diagnostic& each : result.diagnostics) {
    places += std::to_string(each.line) + ':' + each.code + ' ';
  }
  return places;
}

std::string times(std::string_view text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

// A formula over the inputs A and B.
class TwoInputs final : public FormulaScope, public FormulaExternals, public ConversionContext {
 public:
  explicit TwoInputs(std::string_view text)
      : formula_(text, *this), runner_(formula_, *this, *this, nullptr) {}

  std::string evaluate(Value a, Value b) {
    runner_.input(0) = std::move(a);
    runner_.input(1) = std::move(b);
    return runner_.evaluate().to_string();
  }
  const Formula& formula() const { return formula_; }

  std::optional<int> input(std::string_view name) override {
    return name == "A" || name == "B" ? std::optional(name.front() - 'A') : std::nullopt;
  }
  std::optional<External> external(
      std::string_view name,
      std::span<const std::optional<std::string_view>> /*constants*/) override {
    return name == "NAMED" ? std::optional(External{0, 1}) : std::nullopt;
  }
  Value call(int /*number*/, std::span<Value> arguments) override { return arguments.front(); }
  std::optional<std::string_view> find_item(std::string_view /*file*/,
                                            std::string_view /*id*/) override {
    return std::nullopt;
  }
  int64_t today() override { return 0; }

 private:
  Formula formula_;
  FormulaRunner runner_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(compiler)

BOOST_AUTO_TEST_CASE(a_diagnostic_shows_the_line_and_a_caret) {
  const Compilation result = compile_text("X = 1\n\tPRINT \"né\" : )");
  BOOST_REQUIRE_EQUAL(result.diagnostics.size(), 1);
  BOOST_TEST(result.diagnostics.front().to_string() ==
             "p:2:16: error: [B144] expected the end of the statement, but found ')'\n"
             "   PRINT \"né\" : )\n"
             "                ^");
}

BOOST_AUTO_TEST_CASE(one_mistake_gives_one_message) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"IF X = THEN\nA = 1\nEND ELSE\nA = 2\nEND\nPRINT A", "1:B140 "},
      {"READ R F,1 ELSE ;* note\nSTOP\nEND\nPRINT 1", "1:B139 "},
      {"FOR I = 1\nPRINT I\nNEXT I", "1:B139 "},
      {"FOR I = 1 TO 2\nIF I THEN\nNEXT I\nPRINT 1", "2:B141 "},
      {"LOOP\nBEGIN CASE\nCASE 1\nREPEAT", "2:B137 "},
      {"BEGIN CASE\nCASE (\nPRINT 1\nCASE 1\nEND CASE", "2:B140 "},
      {"NEXT I\nREPEAT\nPRINT 1", "1:B142 2:B142 "},
      {"PRINT 1\nSUBROUTINE X", "2:B142 "},
      {"COMMON A(2)\nDIM A(2)", "2:B123 "},
      {"DIM A(2)\nPRINT A(1,1)\nMAT B = 1", "2:B117 3:B105 "},
      {"PRECISION 12\nPRINT 1", "1:B119 "},
      {"@FM = 1\nLEN(X) = 2", "1:B121 2:B105 "},
      {"", ""},
  };
  for (const auto& [text, expected] : cases) {
    BOOST_TEST(places_of(compile_text(text)) == expected,
               text << " gave " << places_of(compile_text(text)));
  }
}

BOOST_AUTO_TEST_CASE(absurd_programs_are_refused) {
  std::string doubling = "EQU A0 TO 1\n";
  for (int i = 1; i < 60; ++i) {
    const std::string previous = "A" + std::to_string(i - 1);
    doubling.append("EQU A" + std::to_string(i))
        .append(" TO " + previous)
        .append("+" + previous + "\n");
  }
  for (const std::string& text : {
           "X = " + times("(", 100'000),
           "X = " + times("-", 100'000) + "1",
           "X = 1" + times("+1", 100'000),
           "X = " + times("A<", 100'000) + ">",
           "X = A" + times("<1>", 100'000),
           times("IF 1 THEN ", 100'000) + "NULL",
           times("LOOP\n", 100'000),
           times("IF ( THEN\n", 100'000),
           times("BEGIN CASE\nCASE 1\n", 100'000),
           doubling + "PRINT A59",
           std::string("$INCLUDE I"),
       }) {
    BOOST_TEST(compile_text(text).program == nullptr, text.substr(0, 30));
  }
}

BOOST_AUTO_TEST_CASE(many_errors_in_one_long_line_do_not_each_keep_it_all) {
  const Compilation result = compile_text(times("GOTO 5; ", 2000) + "STOP");
  BOOST_REQUIRE(result.diagnostics.size() == 2000U);
  for (const Diagnostic& each : result.diagnostics) {
    BOOST_REQUIRE(each.before.size() + each.after.size() < 1000U);
  }
  BOOST_TEST(result.diagnostics[999].after.starts_with("5; GOTO 5;"));
}

// The source of such a program takes gigabytes to compile.
BOOST_AUTO_TEST_CASE(code_that_32_bits_could_not_address_is_refused) {
  Program program;
  program.registers_above = 50'000'000;
  BOOST_CHECK_NO_THROW(Assembler(program).finish());
  ++program.registers_above;
  BOOST_CHECK_THROW(Assembler(program).finish(), Error);
}

BOOST_AUTO_TEST_CASE(any_words_in_any_order_compile_or_are_diagnosed) {
  const std::vector<std::string_view> words = {
      "\n",     "\n",     "\n",   ";",       "A",       "B(1)",    "1",     "'s'",  "=",
      "<",      ">",      "(",    ")",       "[",       "]",       ",",     ":",    "+",
      "*",      "@",      "/",    "\"",      "IF",      "THEN",    "ELSE",  "END",  "FOR",
      "TO",     "NEXT",   "LOOP", "UNTIL",   "DO",      "REPEAT",  "BEGIN", "CASE", "DIM",
      "COMMON", "EQU",    "MAT",  "CALL",    "READ",    "FROM",    "ON",    "GOTO", "INPUT",
      "PRINT",  "LOCATE", "IN",   "SETTING", "EXECUTE", "INSERT(", "ENTER", "DEL",  "SUBROUTINE"};
  std::mt19937 random(7);
  for (int round = 0; round < 5000; ++round) {
    std::string text = round % 2 == 0 ? "DIM B(2)\n" : "";
    for (size_t n = random() % 14; n > 0; --n) text.append(words[random() % words.size()]) += ' ';
    const Compilation result = compile_text(text);
    BOOST_REQUIRE_MESSAGE(result.program != nullptr || !result.diagnostics.empty(), text);
  }
}

BOOST_AUTO_TEST_CASE(a_stored_program_reads_back_and_damage_is_noticed) {
  const std::string format_1 =
      "1 8 ultimate\n2 4 BP/A\n4 BP/B\n0 1 10 $INCLUDE B\n1 1 7 X = '\n'\n";
  const StoredProgram stored = StoredProgram::decode(format_1).value_or(StoredProgram());
  BOOST_TEST(stored.encode() == format_1);
  BOOST_TEST(compile(std::make_shared<const Source>(stored.source)).program != nullptr);
  BOOST_TEST(!StoredProgram::decode(format_1.substr(0, format_1.size() - 1)));
  BOOST_TEST(!StoredProgram::decode("2" + format_1.substr(1)));
  BOOST_TEST(!StoredProgram::decode("1 0 \n1 1 A\n5 1 0 \n"));
}

BOOST_AUTO_TEST_CASE(formulas) {
  const Value two(int64_t{2});
  BOOST_TEST(TwoInputs("A + B; @ * 10; IF @1 > 3 THEN @2 ELSE 0").evaluate(two, two) == "40");
  BOOST_TEST(TwoInputs("NAMED(WORD) : A : B").evaluate(two, two) == "WORD22");
  BOOST_TEST(TwoInputs("DATE()").formula().needs_host());
  BOOST_TEST(!TwoInputs("OCONV(A, 'MD2')").formula().may_translate());
  BOOST_TEST(TwoInputs("OCONV(A, B)").formula().may_translate());
  for (const char* bad : {"C", "A +", "@2", "A ) B", ""}) BOOST_CHECK_THROW(TwoInputs{bad}, Error);
}

// The machine has a path for integers, one for small fractions and one for everything.
BOOST_AUTO_TEST_CASE(arithmetic_agrees_with_exact_decimals) {
  TwoInputs machine(
      "A+B : ' ' : A-B : ' ' : A*B : ' ' : A/B : ' ' : INT(A/B) : ' ' : MOD(A,B) : (A<B) : (A=B)");
  std::mt19937_64 random(11);
  const auto any_number = [&] {
    const int64_t units = static_cast<int64_t>(random()) >> random() % 64;
    return Decimal(units, random() % 2 == 0 ? 0 : static_cast<int>(random() % 5));
  };
  const auto any_form = [&](const Decimal& number) {
    return random() % 2 == 0 ? Value(number) : Value(number.to_string());
  };
  for (int round = 0; round < 20'000; ++round) {
    const Decimal a = any_number();
    const Decimal b = any_number();
    if (b.is_zero()) continue;
    std::string expected;
    for (const Decimal& result :
         {a + b, a - b, (a * b).truncated(4), a.divided_by(b, 4), a.divided_by(b, 0)}) {
      expected += result.to_string() + ' ';
    }
    expected += a.remainder(b).to_string() + (a < b ? '1' : '0') + (a == b ? '1' : '0');
    BOOST_REQUIRE_EQUAL(machine.evaluate(any_form(a), any_form(b)), expected);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::basic
