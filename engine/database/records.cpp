#include "engine/database/records.h"

#include "engine/support/error.h"

namespace plectrum {
namespace {

constexpr size_t kStoredNumberSize = 8;

[[noreturn]] void fail_damaged_record() {
  throw StorageError("the database is damaged: it has a record that cannot be understood");
}

void add_record_field(std::string& record, char tag, std::string_view value) {
  record.append(1, tag).append(encode_number(value.size())).append(value);
}

std::string_view take_record_bytes(std::string_view& bytes, uint64_t size) {
  if (size > bytes.size()) fail_damaged_record();
  const std::string_view taken = bytes.substr(0, size);
  bytes.remove_prefix(size);
  return taken;
}

uint64_t take_record_number(std::string_view& bytes) {
  return decode_number(take_record_bytes(bytes, kStoredNumberSize));
}

// `read` returns whether it knows the tag.
void read_record_fields(std::string_view bytes,
                        FunctionRef<bool(char tag, std::string_view value)> read) {
  if (bytes.empty()) fail_damaged_record();
  while (!bytes.empty()) {
    const char tag = take_record_bytes(bytes, 1).front();
    const uint64_t size = take_record_number(bytes);
    if (!read(tag, take_record_bytes(bytes, size))) fail_damaged_record();
  }
}

Trigger decode_trigger(std::string_view bytes) {
  const auto timing = static_cast<Trigger::Timing>(take_record_bytes(bytes, 1).front());
  const auto event = static_cast<Trigger::Event>(take_record_bytes(bytes, 1).front());
  if ((timing != Trigger::Timing::Before && timing != Trigger::Timing::After) ||
      (event != Trigger::Event::Write && event != Trigger::Event::Delete)) {
    fail_damaged_record();
  }
  return {timing, event, std::string(bytes)};
}

}  // namespace

std::string account_key(std::string_view name) { return std::string("A").append(name); }

std::string file_key(uint64_t master_dictionary, std::string_view name) {
  return std::string(kFileKeyPrefix).append(encode_number(master_dictionary)).append(name);
}

std::string section_key(uint64_t number) {
  return std::string(kSectionKeyPrefix).append(encode_number(number));
}

std::string token_key(std::string_view hash) { return std::string("K").append(hash); }

std::string exposure_key(uint64_t master_dictionary, std::string_view subroutine) {
  return std::string("E").append(encode_number(master_dictionary)).append(subroutine);
}

std::string folder_key(std::string_view path) { return std::string("O").append(path); }
std::string programs_key(uint64_t section) { return "P" + encode_number(section); }

std::string AccountRecord::encode() const {
  std::string bytes;
  add_record_field(bytes, 'M', encode_number(master_dictionary));
  return bytes;
}

AccountRecord AccountRecord::decode(std::string_view bytes) {
  AccountRecord record;
  read_record_fields(bytes, [&](char tag, std::string_view value) {
    record.master_dictionary = take_record_number(value);
    return tag == 'M';
  });
  return record;
}

std::string TokenRecord::encode() const {
  std::string bytes;
  add_record_field(bytes, 'A', account);
  add_record_field(bytes, 'N', name);
  if (may_write) add_record_field(bytes, 'W', "");
  return bytes;
}

TokenRecord TokenRecord::decode(std::string_view bytes) {
  TokenRecord record;
  read_record_fields(bytes, [&](char tag, std::string_view value) {
    if (tag == 'A') record.account = value;
    if (tag == 'N') record.name = value;
    if (tag == 'W') record.may_write = true;
    return tag == 'A' || tag == 'N' || tag == 'W';
  });
  return record;
}

std::string FileRecord::encode() const {
  std::string bytes;
  add_record_field(bytes, 'D', encode_number(dictionary));
  for (const auto& [name, number] : data_sections) {
    add_record_field(bytes, 'S', encode_number(number) + name);
  }
  return bytes;
}

FileRecord FileRecord::decode(std::string_view bytes) {
  FileRecord record;
  read_record_fields(bytes, [&](char tag, std::string_view value) {
    const uint64_t number = take_record_number(value);
    if (tag == 'D') record.dictionary = number;
    if (tag == 'S') record.data_sections.emplace(value, number);
    return tag == 'D' || tag == 'S';
  });
  return record;
}

std::vector<IndexInfo> SectionRecord::index_infos() const {
  std::vector<IndexInfo> infos;
  infos.reserve(indexes.size());
  for (const StoredIndex& index : indexes) infos.push_back(index.info);
  return infos;
}

const StoredIndex* SectionRecord::find_index(std::string_view name) const {
  for (const StoredIndex& index : indexes) {
    if (index.info.name == name) return &index;
  }
  return nullptr;
}

std::string SectionRecord::encode() const {
  std::string bytes;
  add_record_field(bytes, 'I', encode_number(items));
  for (const auto& [info, entries] : indexes) {
    add_record_field(
        bytes, 'X',
        encode_number(entries) + encode_number(info.name.size()) + info.name + info.definition);
  }
  for (const auto& [timing, event, subroutine] : triggers) {
    add_record_field(bytes, 'T',
                     std::string{static_cast<char>(timing), static_cast<char>(event)} + subroutine);
  }
  return bytes;
}

SectionRecord SectionRecord::decode(std::string_view bytes) {
  SectionRecord record;
  read_record_fields(bytes, [&](char tag, std::string_view value) {
    if (tag == 'T') {
      record.triggers.push_back(decode_trigger(value));
      return true;
    }
    const Space space = take_record_number(value);
    if (tag == 'I') record.items = space;
    if (tag == 'X') {
      const uint64_t name_size = take_record_number(value);
      const std::string_view name = take_record_bytes(value, name_size);
      record.indexes.push_back({{std::string(name), std::string(value)}, space});
    }
    return tag == 'I' || tag == 'X';
  });
  return record;
}

std::string index_entry_prefix(std::string_view key) {
  std::string prefix;
  for (const char byte : key) {
    prefix += byte;
    if (byte == '\0') prefix += '\xFF';
  }
  prefix.append(2, '\0');
  return prefix;
}

std::string_view split_index_entry(std::string_view entry, std::string& key) {
  key.clear();
  for (;;) {
    key += take_record_bytes(entry, entry.find('\0'));
    if (take_record_bytes(entry, 2).back() == '\0') return entry;
    key += '\0';
  }
}

}  // namespace plectrum
