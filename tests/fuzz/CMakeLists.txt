find_package(absl REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS harness/*.cpp targets/*.cpp)
add_library(plectrum_fuzz OBJECT ${sources})
target_link_libraries(plectrum_fuzz PUBLIC plectrum_tools absl::strings)
target_compile_options(plectrum_fuzz PUBLIC $<$<NOT:$<BOOL:${PLECTRUM_FUZZ}>>:-O0>)
plectrum_batch_by_folder(plectrum_fuzz)

# harness/guard.cpp stands in for these functions.
foreach(name malloc realloc _Znwm nanosleep)
  target_link_options(plectrum_fuzz INTERFACE LINKER:--wrap=${name})
endforeach()

function(plectrum_fuzz_forbid handler)
  foreach(name IN LISTS ARGN)
    target_link_options(plectrum_fuzz INTERFACE
                        LINKER:--wrap=${name},--defsym=__wrap_${name}=${handler})
  endforeach()
endfunction()

# The targets have a store and an OsAccess in memory, and so no use for these.
plectrum_fuzz_forbid(plectrum_fuzz_trespass
  open open64 openat mkostemp fork posix_spawn posix_spawnp execve execvp socket connect)

# A session would catch std::out_of_range and its like, and show the user their meaningless texts.
plectrum_fuzz_forbid(plectrum_fuzz_misuse
  _ZSt19__throw_logic_errorPKc _ZSt20__throw_length_errorPKc _ZSt20__throw_out_of_rangePKc
  _ZSt24__throw_out_of_range_fmtPKcz _ZSt24__throw_invalid_argumentPKc)

file(GLOB tool_sources CONFIGURE_DEPENDS tool/*.cpp)
set(runner ${PROJECT_SOURCE_DIR}/tests/runner)
add_executable(fuzz_tool ${tool_sources} ${runner}/case_file.cpp ${runner}/text.cpp)
target_link_libraries(fuzz_tool PRIVATE plectrum_fuzz)
target_compile_definitions(fuzz_tool PRIVATE PLECTRUM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(fuzz_tool PRIVATE -O0)
plectrum_batch_by_folder(fuzz_tool)
add_test(NAME fuzz/seeds COMMAND fuzz_tool check)

# Every build compiles this, so that it is checked.
add_library(plectrum_fuzz_entry OBJECT libfuzzer_entry.cpp)
target_link_libraries(plectrum_fuzz_entry PRIVATE plectrum_fuzz)

if(PLECTRUM_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE plectrum_fuzz_entry plectrum_fuzz)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
