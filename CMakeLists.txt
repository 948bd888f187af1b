cmake_minimum_required(VERSION 3.25)
project(Plectrum VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(PLECTRUM_WERROR "Treat compiler warnings as errors" OFF)
option(PLECTRUM_TESTS "Build the tests" ON)
option(PLECTRUM_FUZZ "Build the fuzzer, which needs Clang" OFF)
set(PLECTRUM_SANITIZE "" CACHE STRING "Sanitizers to build with: thread, or address,undefined")

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers
                    $<$<BOOL:${PLECTRUM_WERROR}>:-Werror>)

if(PLECTRUM_SANITIZE)
  add_compile_options(-fsanitize=${PLECTRUM_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${PLECTRUM_SANITIZE})
  add_compile_definitions(PLECTRUM_SANITIZED)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(Boost 1.74 REQUIRED)

# Most compile time goes on reading headers, so an optimised build reads them once for each folder.
# Batches by folder, unlike batches by count, do not change when a file is added elsewhere.
if(NOT DEFINED CMAKE_UNITY_BUILD AND CMAKE_BUILD_TYPE STREQUAL "Release")
  set(CMAKE_UNITY_BUILD ON)
endif()

# GCC takes a batch's .cpp files for headers, and when optimising, version 12 sees overlaps in
# std::string that are not there (its bug 105329).
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-subobject-linkage -Wno-restrict)
endif()

function(plectrum_batch_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} batch)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${batch})
  endforeach()
endfunction()

# Makes the library plectrum_<name> from every source file under the current folder, but for those
# of the executable and of the public library. A floor links only to the floors below it.
function(plectrum_floor name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/(main|tools/library/[a-z_]+)\\.cpp$")
  add_library(plectrum_${name} STATIC ${sources})
  target_include_directories(plectrum_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(plectrum_${name} PUBLIC ${ARGN})
  plectrum_batch_by_folder(plectrum_${name})
endfunction()

# Tracing comparisons takes a third of the fuzzer's time, mostly on those that UBSan adds.
if(PLECTRUM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
endif()

add_subdirectory(engine)
add_subdirectory(basic)
add_subdirectory(dict)
add_subdirectory(tcl)
add_subdirectory(tools)

if(PLECTRUM_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(tests/fuzz)
endif()
