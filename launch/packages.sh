# shellcheck shell=bash
# The Debian packages that Amphib needs, and functions that install them, or conda-forge's in their place.
# shellcheck disable=SC2034  # the lists are read by the scripts that source this file

BUILD_PACKAGES=(
  g++ make cmake
  openmpi-bin libopenmpi-dev openssh-client
  libboost-mpi-dev libboost-serialization-dev
  libhdf5-dev libxxhash-dev
  help2man libcli11-dev libtomlplusplus-dev libfmt-dev nlohmann-json3-dev
  libfast-float-dev libexpat1-dev zlib1g-dev libbz2-dev libzstd-dev libarchive-dev libutf8proc-dev
  liblzf-dev libhowardhinnant-date-dev
)
TEST_PACKAGES=(
  libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev time
  python3-pytest python3-h5py hdf5-tools
  python3-igraph python3-pandas python3-scipy python3-openpyxl python3-pydot python3-tabulate python3-lxml
  python3-xlrd python3-xlwt python3-networkx python3-matplotlib man-db dpkg-dev file
)
BROWSER_PACKAGES=(chromium chromium-driver python3-selenium)
DEB_PACKAGES=(dpkg-dev file)
FRESH_MACHINE_PACKAGES=(debootstrap git)
PAPER_PACKAGES=(python3-matplotlib)
PYTHON_PACKAGES=(python3-dev python3-venv)
# Debian 12 has no nanobind, and users of the Python package have PyPI's versions of the rest.
PYPI_TEST_PACKAGES=('nanobind>=2.10,<4' pytest numpy scipy pandas networkx igraph mpi4py pyarrow)
LINT_PACKAGES=(git clang-format shellcheck flake8 mypy)
FUZZ_PACKAGES=(clang libclang-rt-dev libomp-dev)
BATCH_TEST_PACKAGES=(slurm-wlm munge iproute2 iputils-ping vde-switch vde-wirefilter)

source_tree=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=launch/conda.sh
source "$source_tree/launch/conda.sh"

# Prints those of the packages that are not installed: all of them, on a system that is not Debian's kind.
missing_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || echo "$package"
  done
}

# Whether apt-get is there and may be used. A terminal may be asked for sudo's password.
may_use_apt() {
  command -v apt-get >/dev/null || return
  ((EUID == 0)) || { command -v sudo >/dev/null && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; }
}

# Without apt or the right to use it, this names what is missing and returns: the libraries may come
# from modules instead, and CMake reports any that it cannot find.
install_packages() {
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if ! may_use_apt; then
    echo "Cannot install with apt. Amphib needs these Debian packages, or their equivalents: ${missing[*]}" >&2
    return
  fi
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# Prints where the packages named, or their equivalents, are to come from. A tree stays with the environment
# that it has, as its build is tied to that compiler and MPI.
package_source() {
  if [[ -d $conda_environment/conda-meta ]]; then
    echo conda
  elif [[ -z $(missing_packages "$@") ]] || may_use_apt; then
    echo apt
  elif conda_tool >/dev/null; then
    echo conda
  else
    install_packages "$@"
    echo "Or install micromamba, mamba or conda, and run this again: it then needs no root." >&2
    echo none
  fi
}

# Usage: set_up build|tests  Provides what that needs, and exports where it came from as AMPHIB_PACKAGES.
set_up() {
  local packages=("${BUILD_PACKAGES[@]}") files=("$source_tree/launch/environment.yml") specs
  local conda_environment=${AMPHIB_ENVIRONMENT:-$source_tree/build-environment}
  if [[ $1 == tests ]]; then
    packages+=("${TEST_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}")
    files+=("$source_tree/tests/environment.yml")
  fi
  export AMPHIB_PACKAGES=${AMPHIB_PACKAGES:-$(package_source "${packages[@]}")}
  case $AMPHIB_PACKAGES in
    apt) install_packages "${packages[@]}" ;;
    conda)
      mapfile -t specs < <(conda_specs "${files[@]}")
      conda_environment=$(realpath -m "$conda_environment")
      conda_install "$conda_environment" "${specs[@]}"
      conda_enter "$conda_environment"
      ;;
    none) ;;
    *) echo "AMPHIB_PACKAGES must be apt, conda or none, not '$AMPHIB_PACKAGES'" >&2 && return 2 ;;
  esac
}
