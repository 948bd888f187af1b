#pragma once

#include <memory>

#include "engine/store/shared_store.h"

namespace plectrum::postgres {

class Server;

std::unique_ptr<SharedStore> open_postgres_store(Server& server);

}  // namespace plectrum::postgres
