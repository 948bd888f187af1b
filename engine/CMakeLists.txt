find_package(absl REQUIRED)
# The static library starts 5 ms sooner than the shared one, and runs about a sixth faster.
find_package(RocksDB REQUIRED CONFIG)
find_package(simdjson REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET GLOBAL libutf8proc)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET GLOBAL libxxhash)

plectrum_floor(engine fmt::fmt Threads::Threads absl::flat_hash_map)
target_link_libraries(plectrum_engine PRIVATE Boost::headers RocksDB::rocksdb PkgConfig::utf8proc
                                              PkgConfig::xxhash simdjson::simdjson)

# Only its header is used here: a database on PostgreSQL loads the library itself.
find_path(libpq_headers libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)
target_include_directories(plectrum_engine SYSTEM PRIVATE ${libpq_headers})
target_link_libraries(plectrum_engine PRIVATE ${CMAKE_DL_LIBS})

# Two ways to a faster checksum, each where the system has it.
include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES ${xxhash_LINK_LIBRARIES})
check_cxx_symbol_exists(XXH3_64bits_dispatch xxh_x86dispatch.h PLECTRUM_XXHASH_DISPATCHES)
if(PLECTRUM_XXHASH_DISPATCHES)
  target_compile_definitions(plectrum_engine PRIVATE PLECTRUM_XXHASH_DISPATCHES)
endif()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(rocksdb_crc _ZN7rocksdb6crc32c6ExtendEjPKcm)
  target_link_options(plectrum_engine INTERFACE
                      LINKER:--wrap=${rocksdb_crc},--undefined=__wrap_${rocksdb_crc})
  set_source_files_properties(store/rocks_checksum.cpp PROPERTIES
                              COMPILE_DEFINITIONS PLECTRUM_WRAPS_CRC="${rocksdb_crc}")
endif()
