# A conda package of this source tree, for each MPI in variants.yaml. From the top of the tree:
#
#   rattler-build build --recipe launch/package/conda --channel conda-forge --output-dir build-conda
package:
  name: amphib
  version: 0.2.0

source:
  path: ../../..

build:
  number: 0
  string: ${{ mpi }}_h${{ hash }}_0
  skip: not linux
  script:
    - cmake -B build ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib
    - cmake --build build --parallel "$CPU_COUNT"
    - cmake --install build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.21
    - make
    - help2man
  host:
    - ${{ mpi }}
    - libboost-devel
    - libboost-mpi
    - hdf5 * nompi*
    - xxhash
    - cli11
    - tomlplusplus
    - fmt
    - nlohmann_json
    - fast_float
    - howardhinnant_date
    - expat
    - zlib
    - bzip2
    - zstd
    - libarchive
    - liblzf
    - libutf8proc
    - libparquet
    - libarrow
  run:
    - ${{ mpi }}
    - ${{ pin_compatible('libboost-mpi', exact=True) }}

tests:
  - package_contents:
      bin: [amphib]
      lib: [amphib]
      include: [amphib/solve.hpp]
  - script:
      env:
        OMPI_ALLOW_RUN_AS_ROOT: "1"
        OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1"
      content:
        - amphib generate --users 500 --arcs 5e3 --providers 20 --links 500 -o network.h5
        - mpirun -n 2 amphib solve network.h5 --providers 2 --users 5 -o result.json
        - "grep '\"ranks\": 2' result.json"

about:
  summary: Two-layer influence maximization
  description: >
    Picks the content providers and seed users that spread a message furthest through a social network,
    and proves how close that is to the best possible.
