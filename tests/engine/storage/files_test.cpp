// Accounts, files and the MD; and the folder that holds them.
#include <sys/stat.h>

#include <boost/test/unit_test.hpp>
#include <cstdio>
#include <fstream>
#include <thread>

#include "tests/engine/storage/fixtures.h"
#include "tests/support/marks.h"

namespace plectrum::test {
namespace {

FileName file_named(std::string_view reference) {
  return FileName::parse(reference).value_or(FileName{std::string(reference)});
}

struct FileUser : OneUser {
  using OneUser::OneUser;

  // "account:name" of the file, or why it cannot be opened.
  std::string open(std::string_view reference) const {
    const std::optional<File> file = connection().find_file(reference);
    if (file) return file->account() + ':' + file->name().to_string();
    return failure_of([&] { connection().open_file(file_named(reference)); });
  }
  std::string create(std::string_view reference) const {
    return failure_of([&] { connection().create_file(file_named(reference)); });
  }
  std::string remove(std::string_view reference) const {
    return failure_of([&] { connection().delete_file(file_named(reference)); });
  }
  void define(std::string_view id, const std::string& item) const {
    connection().write(connection().master_dictionary(), id, marked(item));
  }

  size_t bytes_on_disk() const {
    size_t total = 0;
    for (const auto& [path, bytes] : files_under(folder.path())) total += bytes.size();
    return total;
  }
};

boost::test_tools::predicate_result mentions(const std::string& text, std::string_view part) {
  boost::test_tools::predicate_result result(text.find(part) != std::string::npos);
  result.message() << "it was: " << text;
  return result;
}

Items megabytes_of_items(int count) {
  Items items;
  for (int i = 0; i < count * 16; ++i) items[std::to_string(i)] = std::string(64 << 10, 'x');
  return items;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(database_files, FileUser)

BOOST_AUTO_TEST_CASE(references_are_parsed) {
  const std::pair<const char*, const char*> table[] = {
      {"F", "F||"},       {" data  F ", "F|F|"}, {"F,G", "F|G|"},    {"DATA F, G", "F|G|"},
      {"DICT F", "F||D"}, {"dict F,G", "F||D"},  {"DICT", "DICT||"}, {"", "bad"},
      {"F,", "bad"},      {",G", "bad"},         {"F,G,H", "bad"},   {"F G", "bad"}};
  for (const auto& [reference, expected] : table) {
    const auto name = FileName::parse(reference);
    BOOST_TEST((name ? name->file + '|' + name->section + (name->dictionary ? "|D" : "|")
                     : "bad") == expected);
  }
}

PLECTRUM_TEST_ON_BOTH_STORES(a_file_has_a_dictionary_and_any_number_of_data_sections, FileUser) {
  BOOST_TEST(create("DICT F") == "no error");
  BOOST_TEST(mentions(open("F"), "[201] there is no file 'F': 'F' has a dictionary, but no data"));
  BOOST_TEST(mentions(create("F"), "[413]"));
  BOOST_TEST(create("DATA F") == "no error");
  BOOST_TEST(create("DATA f,OLD") == "no error");
  BOOST_TEST(mentions(create("F,OLD"), "[413] 'F,OLD'"));
  BOOST_TEST(mentions(create("G,OLD"), "[201]"));
  connection().write(user->file("F,OLD"), "1", "old");
  reopen();

  BOOST_TEST(open("f,old") == "MAIN:F,OLD");
  BOOST_TEST(open("F,F") == "MAIN:F");
  BOOST_TEST(user->items(user->file("F")).empty());
  BOOST_TEST(user->items(user->file("DICT F")).empty());
  BOOST_TEST((connection().dictionary_of(user->file("F,OLD")) == user->file("DICT F")));
  BOOST_TEST((connection().dictionary_of(user->file("DICT F")) == user->file("VOC")));
  BOOST_TEST((user->items(user->file("MD")) == Items{{"F", "D"}}));

  BOOST_TEST(mentions(remove("DICT F"), "CLEAR-FILE DICT F"));
  BOOST_TEST(remove("DATA F") == "no error");
  BOOST_TEST(mentions(remove("DATA F"), "[201]"));
  BOOST_TEST(user->read(user->file("F,OLD"), "1") == "old");
  BOOST_TEST(remove("f") == "no error");
  BOOST_TEST(open("DICT F") == "[201] there is no file 'F'");
  BOOST_TEST(user->items(user->file("MD")).empty());
}

PLECTRUM_TEST_ON_BOTH_STORES(bad_names_and_ids_are_refused, FileUser) {
  for (const std::string& name : {std::string(), std::string("A B"), std::string("A\nB"),
                                  marked("A^B"), std::string(kMaxNameSize + 1, 'N')}) {
    BOOST_TEST(mentions(create(name), "cannot name a file"));
    BOOST_TEST(mentions(failure_of([&] { connection().create_account(name); }), "cannot name an"));
  }
  BOOST_TEST(mentions(create("VOC"), "[413]"));
  BOOST_TEST(mentions(remove("md"), "master dictionary"));
  BOOST_CHECK_THROW(connection().clear_file(user->file("DICT MD")), Error);

  const File file = user->file("F");
  const std::string longest(kMaxIdSize, 'i');
  connection().write(file, longest, "fits");
  BOOST_CHECK_THROW(connection().write(file, longest + 'i', ""), Error);
  BOOST_CHECK_THROW(connection().begin_load(file)->add(longest + 'i', ""), Error);
  connection().erase(file, longest + 'i');
  BOOST_TEST(user->read(file, longest + 'i') == "(none)");
  BOOST_TEST(user->read(file, longest) == "fits");
}

PLECTRUM_TEST_ON_BOTH_STORES(q_items_lead_to_files_in_any_account, FileUser) {
  connection().create_account("BRANCH");
  BOOST_CHECK_THROW(connection().create_account("BRANCH"), Error);
  BOOST_CHECK_THROW(connection().log_to("NOWHERE"), Error);
  connection().log_to("branch");
  create("PART");
  create("PART,OLD");
  define("ALIAS", "Q^^PART");
  reopen();
  BOOST_TEST((connection().accounts() == std::vector<std::string>{"BRANCH", "MAIN"}));

  define("THEIRS", "Q for the branch^BRANCH^ALIAS");
  define("THEIR.MD", "Q^BRANCH");
  define("THEIR.OLD", "Q^BRANCH^PART,OLD");
  define("PING", "Q^^PONG");
  define("PONG", "Q^MAIN^PING");
  define("LOST", "Q^NOWHERE^PART");
  define("DANGLING", "Q^^PART");
  define("VERB", "PA^DISPLAY");
  const std::pair<const char*, const char*> table[] = {{"theirs", "BRANCH:PART"},
                                                       {"DATA THEIRS", "BRANCH:PART"},
                                                       {"DICT THEIRS", "BRANCH:DICT PART"},
                                                       {"THEIRS,OLD", "BRANCH:PART,OLD"},
                                                       {"THEIR.OLD", "BRANCH:PART,OLD"},
                                                       {"THEIR.MD", "BRANCH:MD"},
                                                       {"PART", "[201]"},
                                                       {"PING", "in a circle"},
                                                       {"LOST", "account 'NOWHERE'"},
                                                       {"DANGLING", "points to 'PART'"},
                                                       {"VERB", "not of type D or Q"}};
  for (const auto& [reference, expected] : table) BOOST_TEST(mentions(open(reference), expected));
  BOOST_TEST(mentions(remove("THEIRS"), "only points to a file"));
  BOOST_TEST(mentions(create("THEIRS"), "[413]"));
  BOOST_TEST(mentions(create("VERB"), "[413]"));
}

PLECTRUM_TEST_ON_BOTH_STORES(no_change_to_a_d_item_loses_a_file, FileUser) {
  const File md = connection().master_dictionary();
  connection().write(user->file("F"), "1", "kept");
  BOOST_CHECK_THROW(connection().erase(md, "F"), Error);
  BOOST_CHECK_THROW(define("F", "Q^^G"), Error);
  BOOST_CHECK_THROW(load_items(*connection().begin_load(md), {{"A", "PA"}, {"F", "PA"}}), Error);
  BOOST_TEST(user->read(md, "A") == "(none)");
  define("F", "D Our file^999^anything");

  define("COPY", "D");
  BOOST_TEST(mentions(open("COPY"), "CREATE-FILE did not make"));
  BOOST_TEST(mentions(remove("COPY"), "DELETE MD COPY"));
  BOOST_TEST(create("COPY") == "no error");
  BOOST_TEST(remove("COPY") == "no error");
  reopen();
  BOOST_TEST(user->read(user->file("F"), "1") == "kept");
}

PLECTRUM_TEST_ON_BOTH_STORES(an_open_file_follows_a_clear_but_not_a_delete, FileUser) {
  const File file = user->file("BP");
  const File objects = connection().object_section_of(file);
  connection().write(file, "P", "source");
  connection().write(objects, "P", "object");
  BOOST_TEST(user->items(connection().object_section_of(user->file("DICT BP"))).empty());
  User other(*database);
  other.connection.clear_file(other.file("BP"));
  BOOST_TEST(user->read(file, "P") == "(none)");
  BOOST_TEST(user->read(objects, "P") == "object");

  remove("BP");
  const File again = user->file("BP");
  BOOST_TEST(again.number() != file.number());
  BOOST_TEST(user->items(connection().object_section_of(again)).empty());
  for (const File& gone : {file, objects}) {
    BOOST_TEST(failure_of([&] { user->read(gone, "P"); }) ==
               "[201] the file 'BP' has been deleted");
    BOOST_CHECK_THROW(connection().write(gone, "P", ""), Error);
    BOOST_CHECK_THROW(connection().select(gone), Error);
    BOOST_CHECK_THROW(connection().clear_file(gone), Error);
  }
}

PLECTRUM_TEST_ON_BOTH_STORES(a_load_makes_its_file_only_when_it_commits, FileUser) {
  const auto begin_load = [&](const FileName& name) {
    std::unique_ptr<BulkLoad> load = connection().begin_load();
    load->into(name);
    return load;
  };
  for (const Items& items : {Items{}, Items{{"1", "tiny"}}, megabytes_of_items(2)}) {
    begin_load({"F"})->add("1", "abandoned");
    BOOST_TEST(mentions(open("F"), "[201]"));
    load_items(*begin_load({"F"}), items);
    load_items(*begin_load({"F", "MORE"}), items);
    load_items(*begin_load({"G", "", true}), items);
    BOOST_TEST(mentions(open("G"), "no data section"));
    reopen();
    for (const char* name : {"F", "F,MORE", "DICT G"}) {
      BOOST_TEST((user->items(user->file(name)) == items));
    }
    remove("F");
    remove("G");
  }
  const auto overtaken = begin_load({"F"});
  connection().write(user->file("F"), "1", "first");
  BOOST_CHECK_THROW(load_items(*overtaken, megabytes_of_items(2)), Error);
  BOOST_TEST((user->items(user->file("F")) == Items{{"1", "first"}}));
}

PLECTRUM_TEST_ON_BOTH_STORES(a_change_that_cannot_be_indexed_does_not_happen, FileUser) {
  const File file = user->file("F");
  BOOST_CHECK_THROW(connection().create_index(file, {"BAD", "no digit"}), Error);
  BOOST_CHECK_THROW(connection().delete_index(file, "BAD"), Error);
  connection().create_index(file, {"ENDS", "1"});
  connection().write(file, "1", "good");
  BOOST_CHECK_THROW(connection().write(file, "1", "POISON"), Error);
  Items items = megabytes_of_items(2);
  items["LAST"] = "POISON";
  BOOST_CHECK_THROW(load_items(*connection().begin_load(file), items), Error);
  BOOST_CHECK_THROW(Connection(*database, user->interrupt).write(file, "1", "unindexed"), Error);
  user->interrupt.raise();
  BOOST_CHECK_THROW(connection().create_index(file, {"STOPPED", "2"}), Interrupted);

  BOOST_TEST(connection().indexes(file).size() == 1U);
  BOOST_TEST((user->items(file) == Items{{"1", "good"}}));
  BOOST_TEST(
      (entries_in(*connection().snapshot(), file, "ENDS") == IndexEntries{{"d", "1"}, {"g", "1"}}));
  BOOST_TEST(bytes_on_disk() < 100000U);
}

BOOST_AUTO_TEST_CASE(clearing_and_deleting_give_the_disk_space_back) {
  const Items items = megabytes_of_items(10);
  load_items(*connection().begin_load(user->file("LOADED")), items);
  for (const auto& [id, item] : items) connection().write(user->file("WRITTEN"), id, item);
  reopen();
  BOOST_TEST(bytes_on_disk() > 20U << 20);
  const File written = user->file("WRITTEN");
  {
    const auto before = connection().snapshot();
    connection().clear_file(written);
    remove("LOADED");
    connection().sync();
    BOOST_TEST((items_in(*before, written) == items));
  }
  close();
  BOOST_TEST(bytes_on_disk() < 1U << 20);
}

BOOST_AUTO_TEST_CASE(short_runs_leave_few_files_and_readers_change_none) {
  for (int run = 0; run < 60; ++run) {
    connection().write(user->file("F"), std::to_string(run), "item");
    reopen();
  }
  const Items before = files_under(folder.path());
  BOOST_TEST(before.size() < 16U);
  reopen();
  BOOST_TEST(!database->is_new());
  BOOST_TEST(connection().select(user->file("F")).size() == 60U);
  close();
  BOOST_TEST((files_under(folder.path()) == before));
}

BOOST_AUTO_TEST_CASE(a_damaged_table_gives_an_error_and_never_a_wrong_item) {
  load_items(*connection().begin_load(user->file("F")), {{"BIG", std::string(2 << 20, 'x')}});
  close();
  for (auto [path, bytes] : files_under(folder.path())) {
    if (bytes.size() < 2 << 20) continue;
    bytes[1 << 20] = 'y';
    std::ofstream(path, std::ios::binary) << bytes;
  }
  reopen();
  BOOST_CHECK_THROW(user->read(user->file("F"), "BIG"), StorageError);
}

BOOST_AUTO_TEST_CASE(a_newer_format_is_refused_unchanged) {
  close();
  BOOST_TEST(files_under(folder.path()).at(folder / "FORMAT") == "Plectrum database, format 1\n");
  std::ofstream(folder / "FORMAT") << "Plectrum database, format 3\n";
  const Items before = files_under(folder.path());
  BOOST_TEST(mentions(failure_of([&] { reopen(); }), "has format 3"));
  BOOST_TEST((files_under(folder.path()) == before));
}

BOOST_AUTO_TEST_CASE(what_is_not_a_database_is_left_alone) {
  for (const char* name : {"notes.txt", ".hidden", "FORMAT", "store"}) {
    const TemporaryFolder other;
    std::ofstream(other / name) << "mine";
    for (const std::string& path : {other.path(), other / name}) {
      BOOST_TEST(mentions(failure_of([&] { Database::open(path); }), "not a Plectrum database"));
    }
    BOOST_TEST((files_under(other.path()) == Items{{other / name, "mine"}}));
  }
}

BOOST_AUTO_TEST_CASE(a_database_that_was_half_made_is_made_again) {
  const TemporaryFolder other;
  std::ofstream(other / "FORMAT.plectrum-new") << "Plec";
  mkdir((other / "store").c_str(), 0777);
  std::ofstream(other / "store/CURRENT") << "MANIF";
  BOOST_TEST(Database::open(other.path())->is_new());
  BOOST_TEST(!Database::open(other.path())->is_new());
}

BOOST_AUTO_TEST_CASE(missing_folders_are_made) {
  const TemporaryFolder other;
  BOOST_TEST(Database::open(other / "new/parents/db")->is_new());
}

BOOST_AUTO_TEST_CASE(a_database_that_has_lost_its_store_is_not_made_again) {
  close();
  std::remove((folder / "store/CURRENT").c_str());
  const Items before = files_under(folder.path());
  BOOST_CHECK_THROW(reopen(), StorageError);
  BOOST_TEST((files_under(folder.path()) == before));
}

BOOST_AUTO_TEST_CASE(a_busy_folder_is_waited_for) {
  BOOST_TEST(mentions(failure_of([&] { Database::open(folder.path(), {.busy_wait_ms = 20}); }),
                      "in use by another process"));
  const std::jthread leaver([&] { close(); });
  BOOST_TEST(!Database::open(folder.path(), {.busy_wait_ms = 600000})->is_new());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
