# shellcheck shell=bash
# The one build that serves both the fuzzer and the tests. Source it after tools/setup.sh.

# build_sanitized TARGET...: in build-fuzz/, with AddressSanitizer and UBSan.
build_sanitized() {
  install_build_packages
  install_packages clang-14 libclang-rt-14-dev llvm-14
  cmake -S . -B build-fuzz -G Ninja --log-level=NOTICE -DCMAKE_CXX_COMPILER=clang++-14 \
    -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG="-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS" \
    -DCMAKE_UNITY_BUILD=ON -DPLECTRUM_SANITIZE=address,undefined -DPLECTRUM_FUZZ=ON
  cmake --build build-fuzz --parallel "$(job_count)" --target "$@"
}
