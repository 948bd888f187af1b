// Tfile: looking a value up in another file.

#include <algorithm>
#include <vector>

#include "engine/conversion/codes.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

class TranslationCode final : public Conversion {
 public:
  explicit TranslationCode(std::string_view options) {
    std::vector<std::string_view> parts = split(options, ';');
    if (parts.size() < 3 || parts.size() > 4 || trim_blanks(parts[0]).empty()) fail_form();
    parts.resize(4);
    file_ = trim_blanks(parts[0]);
    input_.attribute = read_number(parts[2]);
    output_.attribute = read_number(parts[3]);

    const char action = parts[1].empty() ? '\0' : to_upper(parts[1].front());
    switch (action) {
      case 'X': break;
      case 'C': input_.if_missing = output_.if_missing = IfMissing::Keep; break;
      case 'V': input_.if_missing = output_.if_missing = IfMissing::Fail; break;
      case 'I':
      case 'O':
        input_.if_missing = action == 'I' ? IfMissing::Fail : IfMissing::Keep;
        output_.if_missing = action == 'O' ? IfMissing::Fail : IfMissing::Keep;
        break;
      default: fail_form();
    }
    value_ = read_number(parts[1].substr(1)).value_or(0);
  }

  bool converts_literals() const override { return true; }
  bool translates() const override { return true; }
  std::string_view translated_file() const override { return file_; }

 private:
  enum class IfMissing { Empty, Keep, Fail };

  struct Direction {
    std::optional<int64_t> attribute;
    IfMissing if_missing = IfMissing::Empty;
  };

  [[noreturn]] static void fail_form() {
    throw Error("a translation is Tfile;c;in;out, where c is X, C, V, I or O");
  }

  static std::optional<int64_t> read_number(std::string_view text) {
    const std::optional<size_t> number = take_count(text);
    if (!text.empty()) fail_form();
    return number;
  }

  bool output_element(std::string_view value, std::string& out,
                      ConversionContext& context) const override {
    translate(output_, value, out, context);
    return true;
  }

  bool input_element(std::string_view value, std::string& out,
                     ConversionContext& context) const override {
    translate(input_, value, out, context);
    return true;
  }

  void translate(const Direction& direction, std::string_view id, std::string& out,
                 ConversionContext& context) const {
    if (id.empty() || !direction.attribute) {
      out.append(id);
      return;
    }
    const int64_t attribute = *direction.attribute;
    const std::optional<std::string_view> item = context.find_item(file_, id);
    std::string_view result;
    if (item) result = attribute == 0 ? id : extract(*item, {attribute, value_});
    if (result.empty() && direction.if_missing == IfMissing::Keep) result = id;
    if (result.empty() && direction.if_missing == IfMissing::Fail) {
      throw Error({"708", {std::string(id)}}, "'" + std::string(id) + "' cannot be translated: " +
                                                  (item ? "attribute " + std::to_string(attribute) +
                                                              " of that item is empty in "
                                                        : "there is no such item in ") +
                                                  file_);
    }
    out.append(result);
    std::replace_if(out.end() - static_cast<ptrdiff_t>(result.size()), out.end(), is_mark, ' ');
  }

  std::string file_;
  int64_t value_ = 0;
  Direction input_;
  Direction output_;
};

}  // namespace

ConversionPointer parse_translation_code(std::string_view options) {
  return std::make_unique<TranslationCode>(options);
}

}  // namespace plectrum
