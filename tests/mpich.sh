#!/usr/bin/env bash
# Builds with Clang and MPICH from conda-forge, in build-mpich/, and runs every test. Needs micromamba, mamba or
# conda, and no root. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
source launch/conda.sh

mapfile -t specs < <(conda_specs launch/environment.yml tests/environment.yml | grep -v '^openmpi')
conda_install "$PWD/build-mpich-environment" "${specs[@]}" mpich clangxx
conda_enter "$PWD/build-mpich-environment" clang clang++
cmake --preset release -B build-mpich -DAMPHIB_TESTS=ON "-DAMPHIB_PYTHON=$CONDA_PREFIX/bin/python3" "$@"
cmake --build build-mpich --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
# One test at a time, since MPICH's ranks spin while they wait.
ctest --test-dir build-mpich --output-on-failure --no-tests=error
