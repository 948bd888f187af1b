#include "engine/database/file.h"

#include "engine/database/section.h"
#include "engine/support/ascii.h"

namespace plectrum {

std::optional<FileName> FileName::parse(std::string_view reference) {
  FileName name;
  reference = trim_blanks(reference);
  const size_t blank = reference.find(' ');
  const std::string_view keyword = reference.substr(0, blank == reference.npos ? 0 : blank);
  name.dictionary = equal_ignoring_case(keyword, "DICT");
  const bool data = equal_ignoring_case(keyword, "DATA");
  if (name.dictionary || data) reference.remove_prefix(blank);

  const size_t comma = reference.find(',');
  name.file = trim_blanks(reference.substr(0, comma));
  const std::string_view section =
      comma == reference.npos ? name.file : trim_blanks(reference.substr(comma + 1));
  for (const std::string_view part : {std::string_view(name.file), section}) {
    if (part.empty() || part.find_first_of(" ,") != part.npos) return std::nullopt;
  }
  if (!name.dictionary && (data || comma != reference.npos)) name.section = section;
  return name;
}

std::string FileName::to_string() const {
  if (dictionary) return "DICT " + file;
  return section.empty() || section == file ? file : file + ',' + section;
}

const FileName& File::name() const { return section_->name; }
const std::string& File::account() const { return section_->account; }
uint64_t File::number() const { return section_->number; }
const std::string& File::folder() const { return section_->folder; }
File File::stored_part() const { return section_->stored ? File(section_->stored) : *this; }

bool File::operator==(const File& other) const {
  return section_ && other.section_ ? number() == other.number() : section_ == other.section_;
}

}  // namespace plectrum
