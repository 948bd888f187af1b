#include "engine/postgres/libpq.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include "engine/support/error.h"

namespace plectrum::postgres {
namespace {

void* check_loaded(void* address) {
  if (address != nullptr) return address;
  throw Error(fmt::format(
      "a database on PostgreSQL needs libpq 14 or later (on Debian, libpq5): {}", ::dlerror()));
}

}  // namespace

void* Libpq::load() { return check_loaded(::dlopen("libpq.so.5", RTLD_NOW | RTLD_LOCAL)); }
void* Libpq::find(const char* name) const { return check_loaded(::dlsym(handle_, name)); }

const Libpq& pq() {
  static const Libpq library;
  return library;
}

}  // namespace plectrum::postgres
