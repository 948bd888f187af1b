#pragma once

#include <set>
#include <string>
#include <string_view>

// Users' names and text, on their way into SQL.
namespace plectrum::tcl {

// Both take UTF-8 with no NUL.
std::string quote_sql_name(std::string_view name);
std::string quote_sql_text(std::string_view text);

// Any bytes as such text. Different bytes give different text.
std::string as_sql_text(std::string_view bytes);

// Gives out names that differ, fit PostgreSQL's 63 bytes, and seldom need quotes when typed.
class SqlNames {
 public:
  void reserve(const std::string& name) { taken_.insert(name); }
  std::string name_for(std::string_view bytes);  // ORD.DATE gives ord_date, and then ord_date_2

 private:
  std::set<std::string> taken_;
};

}  // namespace plectrum::tcl
