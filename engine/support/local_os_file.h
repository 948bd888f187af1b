#pragma once

#include <memory>
#include <string>

#include "engine/support/os_access.h"

// The files of the local OsAccess. Paths are as this process would give them to the system.
namespace plectrum {

// As OsAccess::open(). A wait for a pipe or a terminal heeds `interrupt`, unless that is null.
std::unique_ptr<OsFile> open_local_file(const std::string& path, OpenMode mode,
                                        const Interrupt* interrupt);

// Makes it durable that the path has been made, renamed or removed.
void sync_folder_of(const std::string& path);

// The path whole and with no links, or else as it is, if it leads nowhere.
std::string follow_links(const std::string& path);

}  // namespace plectrum
