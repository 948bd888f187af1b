find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)
pkg_check_modules(test_libpq REQUIRED IMPORTED_TARGET libpq)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(plectrum_test_support STATIC ${support_sources})
target_include_directories(plectrum_test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(plectrum_test_support PUBLIC Boost::unit_test_framework fmt::fmt
                                                   PkgConfig::test_libpq)
target_compile_definitions(plectrum_test_support PUBLIC PLECTRUM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Tests spend their time in the product; optimising them only slows the build.
target_compile_options(plectrum_test_support PUBLIC -O0)
plectrum_batch_by_folder(plectrum_test_support)
# Alone, so that a program with a main() of its own does not pull it in.
set_source_files_properties(support/boost_main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# One PostgreSQL server for the whole run. Its owner is CTest, so it goes even if CTest is killed.
set(postgres_script ${PROJECT_SOURCE_DIR}/tools/scratch_postgres.sh)
set(postgres_report ${CMAKE_CURRENT_BINARY_DIR}/postgres.txt)
add_test(NAME postgres/start COMMAND sh -c [["$0" start $PPID >"$1"]]
                                     ${postgres_script} ${postgres_report})
add_test(NAME postgres/stop COMMAND sh -c [["$0" stop "$(tail -n 1 "$1")" && rm "$1"]]
                                    ${postgres_script} ${postgres_report})
set_tests_properties(postgres/start PROPERTIES FIXTURES_SETUP postgres)
set_tests_properties(postgres/stop PROPERTIES FIXTURES_CLEANUP postgres)

function(plectrum_test_with_postgres name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES FIXTURES_REQUIRED postgres
                                          ENVIRONMENT PLECTRUM_TEST_POSTGRES=${postgres_report})
endfunction()

foreach(floor engine basic dict tcl tools)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${floor}/*.cpp)
  if(sources)
    add_executable(${floor}_tests ${sources})
    target_link_libraries(${floor}_tests PRIVATE plectrum_test_support plectrum_${floor})
    plectrum_batch_by_folder(${floor}_tests)
    plectrum_test_with_postgres(unit/${floor} ${floor}_tests)
  endif()
endforeach()

find_package(absl REQUIRED)
file(GLOB runner_sources CONFIGURE_DEPENDS runner/*.cpp)
add_executable(run_cases ${runner_sources})
target_link_libraries(run_cases PRIVATE plectrum_test_support absl::strings)
plectrum_batch_by_folder(run_cases)

if(TARGET tools_tests)
  target_compile_definitions(tools_tests PRIVATE
    PLECTRUM_EXECUTABLE="${PROJECT_BINARY_DIR}/plectrum"
    PLECTRUM_BINARY_DIR="${PROJECT_BINARY_DIR}"
    PLECTRUM_BIN_FROM_LIB="."
    PLECTRUM_CPACK="${CMAKE_CPACK_COMMAND}"
    PLECTRUM_CMAKE="${CMAKE_COMMAND}")
  target_sources(tools_tests PRIVATE engine/storage/faulty_disk.cpp
                                     ${PROJECT_SOURCE_DIR}/tools/library/helper_process.cpp)
  target_link_libraries(tools_tests PRIVATE plectrum_client absl::strings)
  add_dependencies(tools_tests plectrum run_cases)
endif()

# A test for each .cases file (cases/query/sorting) and each page of the manual (docs/testing).
# The cases run on PostgreSQL too (postgres/cases/query/sorting), and these pages only there.
set(postgres_pages docs/scaling-out docs/sql-views)
file(GLOB_RECURSE case_files CONFIGURE_DEPENDS cases/*.cases)
file(GLOB_RECURSE pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*.md)
file(GLOB readme CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
foreach(path IN LISTS case_files pages readme)
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${path})
  string(REGEX REPLACE "^tests/|\\.(cases|md)$" "" name ${name})
  if(NOT name IN_LIST postgres_pages)
    add_test(NAME ${name} COMMAND run_cases $<TARGET_FILE:plectrum> ${path})
  endif()
  if(name IN_LIST postgres_pages OR path IN_LIST case_files)
    plectrum_test_with_postgres(postgres/${name} run_cases --postgres $<TARGET_FILE:plectrum> ${path})
  endif()
endforeach()
