// The methods of Connection that find or change accounts, files, indexes and triggers.

#include <fmt/core.h>

#include <utility>

#include "engine/database/connection_state.h"
#include "engine/database/file_changes.h"
#include "engine/database/index_changes.h"

namespace plectrum {

const std::string& Connection::account() const { return state_->md->account; }

std::vector<std::string> Connection::accounts() const {
  return state_->confinement != nullptr ? std::vector{account()} : state_->catalog.accounts();
}

void Connection::create_account(std::string_view name) {
  check_unconfined("make an account");
  state_->catalog.create_account(name);
}

void Connection::log_to(std::string_view account) {
  check_unconfined("leave its account");
  auto md = find_account(state_->catalog, account);
  if (!md) throw Error(fmt::format("there is no account '{}'", account));
  state_->md = std::move(md);
}

void Connection::mark_as_holding_programs(const File& file) {
  const File stored = file.stored_part();
  if (!stored.section().is_folder()) state_->catalog.mark_as_holding_programs(stored.section());
}

std::optional<File> Connection::find_file(const FileName& name) {
  FileSearch search = state_->search(name);
  if (!search.section) return std::nullopt;
  return File(std::move(search.section));
}

std::optional<File> Connection::find_file(std::string_view reference) {
  const std::optional<FileName> name = FileName::parse(reference);
  return name ? find_file(*name) : std::nullopt;
}

File Connection::open_file(const FileName& name) {
  FileSearch search = state_->search(name);
  if (!search.section) fail_no_file(name, search.why_not);
  return File(std::move(search.section));
}

File Connection::master_dictionary() { return File(state_->md); }

File Connection::dictionary_of(const File& file) {
  return file.section().is_master_dictionary() ? file : File(file.section().dictionary);
}

File Connection::object_section_of(const File& file) {
  if (is_object_section(file.number())) return file;
  if (file.section().stored) return object_section_of(file.stored_part());
  const auto source = state_->catalog.opened_section(file.number());
  auto objects =
      source && !source->is_folder() ? open_object_section(state_->catalog, source) : nullptr;
  if (!objects) file.section().fail_deleted();
  return File(std::move(objects));
}

std::optional<std::vector<std::string>> Connection::data_sections(std::string_view file) {
  const std::optional<FileRecord> record = state_->catalog.file(*state_->md, file);
  if (!record) return std::nullopt;
  std::vector<std::string> names;
  for (const auto& [name, number] : record->data_sections) names.push_back(name);
  return names;
}

void Connection::create_file(const FileName& name) {
  check_unconfined("make a file");
  make_file(state_->access, *state_->md, name);
}

void Connection::delete_file(const FileName& name) {
  check_unconfined("delete a file");
  state_->refuse_in_transaction("delete", name);
  remove_file(state_->access, state_->md, name);
}

void Connection::clear_file(const File& file) {
  check_unconfined("clear a file");
  state_->refuse_in_transaction("clear", file.name());
  if (file.section().is_folder()) {
    for (const std::string& id : state_->folders.ids(file)) erase(file, id);
    return;
  }
  if (!has_trigger_for(state_->catalog, file.section(), Trigger::Event::Delete)) {
    return clear_section(state_->catalog, file.section());
  }
  const SelectList ids = select(file);
  state_->atomically([&] {
    for (size_t i = 0; i < ids.size(); ++i) {
      state_->access.interrupt().check();
      erase(file, ids[i]);
    }
  });
}

void Connection::use_os(OsAccess& os) { state_->folders.use(os); }

File Connection::open_folder(const std::string& path) {
  return File(open_folder_section(state_->catalog, path, state_->md, nullptr));
}

void Connection::create_folder_file(const std::string& name, const std::string& path) {
  const std::string item = d_item_for_folder(path);
  create_file({name});
  outside_transaction([&] { write(master_dictionary(), name, item); });
}

std::string Connection::path_of_item(const File& folder, std::string_view id) {
  if (state_->confinement != nullptr) {
    state_->catalog.refresh_holds_programs(folder.stored_part().section());
    state_->confinement->check_path_in(folder.section());
  }
  return state_->folders.path_of(folder, id);
}

void Connection::create_index(const File& file, const IndexInfo& index) {
  check_unconfined("make an index");
  state_->refuse_in_transaction("index", file.name());
  build_index(state_->access, file.section(), index);
}

void Connection::delete_index(const File& file, std::string_view name) {
  check_unconfined("delete an index");
  state_->refuse_in_transaction("delete an index of", file.name());
  remove_index(state_->catalog, file.section(), name);
}

std::vector<IndexInfo> Connection::indexes(const File& file) {
  if (file.section().is_folder()) return {};
  const auto record = state_->catalog.section_record(file.number());
  if (!record) file.section().fail_deleted();
  return record->index_infos();
}

std::vector<Trigger> Connection::triggers(const File& file) {
  state_->catalog.refresh(file.section());
  return triggers_of(file.section());
}

void Connection::change_triggers(const File& file,
                                 FunctionRef<void(std::vector<Trigger>&)> change) {
  check_unconfined("change triggers");
  state_->refuse_in_transaction("change the triggers of", file.name());
  rewrite_triggers(state_->catalog, file.section(), change);
}

void Connection::run_triggers_with(TriggerRunner& runner) { state_->firing.set_runner(&runner); }

}  // namespace plectrum
