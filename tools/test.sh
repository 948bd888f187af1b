#!/usr/bin/env bash
# Installs what Plectrum needs on Debian 12, builds it and runs every test.
# Any arguments are options for CMake, such as -DPLECTRUM_WERROR=ON.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source tools/setup.sh

install_build_packages
install_packages postgresql-15
build all -DPLECTRUM_TESTS=ON "$@"
# Tests spend much of their time waiting for the disk, so two share each core.
ctest --test-dir build --parallel $((2 * $(job_count))) --output-on-failure --no-tests=error
