#!/usr/bin/env bash
# Fuzzes the readers under the address and undefined-behaviour sanitizers.
#   tests/fuzz/run.sh [SECONDS [TARGET...]]     default: 600 seconds for each target, one after another
# A target is network_file, side_file, or text readers joined by "+" (see text_fuzzer.cpp).
# Inputs that reach new code, and any finding, are kept in build/fuzz/TARGET.
set -euo pipefail
cd "$(dirname "$0")/../.."
source launch/packages.sh
install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" "${FUZZ_PACKAGES[@]}"

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(auto table mtx+metis+pajek+adjacency+communities+matrix+multiline+sif
  gml+graphml+gexf+json dot+dl+gdf+leda+dimacs+tgf+lgl+netinf packed side_file network_file)

# Clang 14 does not define __SANITIZE_ADDRESS__, and without it large buffers bypass the guarded heap.
flags="-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
flags+=" -D_GLIBCXX_ASSERTIONS -D__SANITIZE_ADDRESS__ -Wno-macro-redefined"
cmake -B build/fuzz --log-level=WARNING -DAMPHIB_TESTS=ON -DAMPHIB_FUZZ=ON -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS="$flags"

for target in "${targets[@]}"; do
  if [[ $target == network_file ]]; then
    program=network_file_fuzzer
    seeds=()
  elif [[ $target == side_file ]]; then
    program=side_file_fuzzer
    seeds=(-dict=tests/fuzz/words.dict tests/fuzz/side_seeds)
  else
    program=text_fuzzer
    seeds=(-dict=tests/fuzz/words.dict tests/text_input/forms tests/fuzz/seeds)
  fi
  cmake --build build/fuzz --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "$program"
  mkdir -p "build/fuzz/$target/corpus"
  AMPHIB_FUZZ_TARGET=$target "build/fuzz/tests/fuzz/$program" -max_total_time="$seconds" -max_len=8192 -timeout=60 \
    -print_final_stats=1 -artifact_prefix="build/fuzz/$target/" "build/fuzz/$target/corpus" "${seeds[@]}"
done
