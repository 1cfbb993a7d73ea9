# What the tests need beyond launch/environment.yml.
name: amphib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gtest
  - gmock
  - rapidcheck
  - benchmark
  - time
  - pytest
  - h5py
  - networkx
  - matplotlib-base
  - pandas
  - scipy
  - python-igraph
  - openpyxl
  - xlrd
  - xlwt
  - pydot
  - tabulate
  - jinja2
  - lxml
  - pyarrow
  - mpi4py
  - nanobind>=2.10,<4
