#!/usr/bin/env bash
# Builds the Python package and runs one of its benchmarks. `tests/benchmarks/python.sh --help` lists them.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
export PYTHON=${PYTHON:-/usr/bin/python3}  # one for both environments, since they share the module
(
  cd "$root"
  source launch/packages.sh
  install_packages "${PYTHON_PACKAGES[@]}" time
  launch/build.sh -DAMPHIB_PYTHON_PACKAGE=ON \
    -DPython_EXECUTABLE="$(launch/python_environment.sh python-tests "${PYPI_TEST_PACKAGES[@]}")" >&2
)
python=$("$root/launch/python_environment.sh" python-peers netmax==1.0.0 cynetdiff==0.1.18)
TQDM_DISABLE=1 PYTHONPATH=$root/build/python exec "$python" -B "$root/tests/benchmarks/python_package.py" "$@"
