#!/usr/bin/env bash
# Builds with the address and undefined-behaviour sanitizers, and runs the unit and 2-rank tests.
# Usage: sanitize.sh [CMAKE ARGUMENTS], such as -DAMPHIB_SKIPPED_TESTS='Certified.*'
set -euo pipefail
cd "$(dirname "$0")/.."
source launch/packages.sh
folder=${AMPHIB_SANITIZE_FOLDER:-build-sanitize}

run_tests() {
  ctest --test-dir "$folder" --output-on-failure --no-tests=error --parallel "$(nproc)" --label-regex "^$1\$"
}

set_up tests
cmake --preset sanitize -B "$folder" --log-level=WARNING -DAMPHIB_SKIPPED_TESTS= "$@"
cmake --build "$folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
export UBSAN_OPTIONS=print_stacktrace=1
run_tests unit
# Open MPI leaks from plugins that it has unloaded by the time of the report, so no suppression can name them.
# Its hooks on the calls that map memory would overwrite the sanitizer's own.
ASAN_OPTIONS=detect_leaks=0 OMPI_MCA_memory=^patcher run_tests ranks2
