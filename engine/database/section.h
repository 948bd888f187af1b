#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include "engine/database/file.h"
#include "engine/database/records.h"

namespace plectrum {

// A set of items: an MD, a dictionary, a data section or an object section. A database has one of
// these in memory for each that has been opened, which all its sessions share; but over a shared
// store each connection has its own.
struct Section {
  static constexpr Space kDeleted = 0;

  uint64_t number = 0;
  FileName name;
  std::string account;
  std::shared_ptr<Section> dictionary;  // Null for an MD

  // Held for every change to the section or its items, which keeps indexes in step with them. An
  // MD's also covers making and deleting its account's files. Several are taken in order of
  // number, which puts an MD's before those of its files. See SectionGuard.
  std::mutex mutex;
  SectionRecord record;

  std::atomic<Space> items = kDeleted;     // A copy of record.items that readers need no lock for
  std::atomic<bool> has_triggers = false;  // The same, of whether record.triggers has any

  // A folder of OS files has its path here, and no space for items. It is made afresh at each
  // opening, with a number that stands for the path while the database is open.
  std::string folder;
  std::shared_ptr<Section> stored;  // The data section that the folder stands in for, if any

  // Programs or PROCs are known to come from here, so a confined connection may not write it.
  std::atomic<bool> holds_programs = false;

  bool is_master_dictionary() const { return dictionary == nullptr; }
  bool is_folder() const { return !folder.empty(); }

  // Both throw Error if the section has been deleted, or is a folder.
  Space live_items() const {
    const Space space = items;
    if (space == kDeleted) fail_deleted();
    return space;
  }
  void check_live() const { live_items(); }

  [[noreturn]] void fail_deleted() const;
};

// Sections are numbered in pairs: each odd one is followed by its object section.
inline constexpr uint64_t kNumbersPerSection = 2;
constexpr uint64_t object_section_number(uint64_t number) { return number + 1; }
constexpr bool is_object_section(uint64_t number) { return number % kNumbersPerSection == 0; }

}  // namespace plectrum
