#include "tcl/session/proc_link.h"

#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {

std::string ProcLink::as_attributes() const {
  std::string attributes;
  for (const std::string& parameter : parameters) attributes.append(parameter) += kAttributeMark;
  if (!attributes.empty()) attributes.pop_back();
  return attributes;
}

void ProcLink::set_from_attributes(std::string_view attributes) {
  parameters.clear();
  for (const std::string_view attribute : split(attributes, kAttributeMark)) {
    const size_t before = parameters.size();
    for (const std::string_view word : Pieces(attribute, ' ')) {
      if (!word.empty()) parameters.emplace_back(word);
    }
    if (parameters.size() == before) parameters.emplace_back();
  }
}

void ProcLink::note_message(std::string_view id) {
  constexpr size_t kMostIds = 10'000;
  constexpr size_t kLongestId = 1000;
  if (message_ids.size() < kMostIds) message_ids.emplace(id.substr(0, kLongestId));
}

}  // namespace plectrum::tcl
