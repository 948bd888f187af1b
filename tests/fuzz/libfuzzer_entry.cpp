// fuzzer --target=NAME [--cpu-seconds=N] [LIBFUZZER FLAG...] [CORPUS or INPUT...]
// libFuzzer leaves alone the flags that start with two dashes.

#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "tests/fuzz/harness/mutation.h"
#include "tests/fuzz/harness/script.h"
#include "tests/fuzz/targets/targets.h"

namespace {

const plectrum::fuzz::Target* chosen_target = nullptr;
long cpu_seconds_allowed = 0;  // libFuzzer's own limit is by the clock on the wall

std::string text_of(const uint8_t* data, size_t size) { return {data, data + size}; }

size_t hand_back(const std::string& text, uint8_t* data, size_t room) {
  return text.copy(reinterpret_cast<char*>(data), room);
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  for (std::string_view value : std::span(*argv, *argc)) {
    const std::string_view flag = plectrum::fuzz::take_until(value, "=");
    if (flag == "--target") chosen_target = plectrum::fuzz::find_target(value);
    if (flag == "--cpu-seconds") cpu_seconds_allowed = std::atol(value.data());
  }
  if (chosen_target != nullptr) return 0;
  std::fputs("--target= must name one of those that `fuzz_tool targets` lists\n", stderr);
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  chosen_target->run({reinterpret_cast<const char*>(data), size});
  if (cpu_seconds_allowed != 0 && std::clock() / CLOCKS_PER_SEC >= cpu_seconds_allowed) {
    std::raise(SIGUSR1);  // It stops, and prints its totals
  }
  return 0;
}

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  if (seed % 2 == 0) return LLVMFuzzerMutate(data, size, room);
  return hand_back(plectrum::fuzz::mutated(text_of(data, size), seed), data, room);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* data, size_t size, const uint8_t* other,
                                            size_t other_size, uint8_t* out, size_t room,
                                            unsigned seed) {
  return hand_back(plectrum::fuzz::crossed(text_of(data, size), text_of(other, other_size), seed),
                   out, room);
}
