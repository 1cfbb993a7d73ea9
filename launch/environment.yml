# All that Amphib's build needs, on any Linux and without root. tests/environment.yml adds to it.
#
#   micromamba create -n amphib -f launch/environment.yml
name: amphib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc>=14
  - gxx>=14
  - binutils
  - make
  - cmake>=3.21
  - openmpi>=5
  - libboost-devel
  - libboost-mpi
  - hdf5=*=nompi*
  - xxhash
  - cli11
  - tomlplusplus
  - help2man
  - fmt>=11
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
