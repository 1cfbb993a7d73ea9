cmake_minimum_required(VERSION 3.21)
project(Amphib VERSION 0.2.0 DESCRIPTION "Two-layer influence maximization" LANGUAGES C CXX)

option(AMPHIB_TESTS "Build the tests" OFF)
option(AMPHIB_WERROR "Treat warnings as errors" OFF)
option(AMPHIB_PYTHON_PACKAGE "Build the Python package, which needs nanobind" OFF)
option(AMPHIB_FUZZ "Link the fuzz targets with libFuzzer; see tests/fuzz/run.sh" OFF)
# This halves a full build and slows an incremental one. The files of such a folder must not share a private name.
set(AMPHIB_UNITY "" CACHE STRING "Folders of src, or tests, whose files are compiled a dozen at a time")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # make need not finish one static library to begin the next

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)  # Boost's own package files
endif()
find_package(Boost 1.74 REQUIRED COMPONENTS mpi serialization)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(FastFloat REQUIRED)
find_package(nlohmann_json REQUIRED)

# What every target of this project compiles with. Fused multiply-add stays off because it would
# make results depend on the CPU.
add_library(amphib_settings INTERFACE)
target_include_directories(amphib_settings INTERFACE include src ${PROJECT_BINARY_DIR}/generated)
configure_file(src/support/version.hpp.in generated/support/version.hpp @ONLY)
target_compile_options(amphib_settings INTERFACE
  -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wno-missing-field-initializers
  -ffp-contract=off -fopenmp-simd -fno-semantic-interposition $<$<BOOL:${AMPHIB_WERROR}>:-Werror>)
# Bit counts and rounding are single instructions on every x86-64 server since 2011.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  target_compile_options(amphib_settings INTERFACE -msse4.2 -mpopcnt)
endif()
target_link_libraries(amphib_settings INTERFACE fmt::fmt Threads::Threads)
# A precompiled header serves only what is compiled as it was, and some builds of MPI and HDF5 bring their own flags.
target_compile_options(amphib_settings INTERFACE ${MPI_CXX_COMPILE_OPTIONS})
target_compile_definitions(amphib_settings INTERFACE $<TARGET_PROPERTY:HDF5::HDF5,INTERFACE_COMPILE_DEFINITIONS>)

# Parsing these once nearly halves the build.
set(common_headers <algorithm> <array> <atomic> <bit> <charconv> <chrono> <cmath> <filesystem> <functional> <map>
  <memory> <numeric> <optional> <queue> <set> <span> <sstream> <string> <unordered_map> <unordered_set> <variant>
  <vector> <fmt/format.h> <fmt/ranges.h>)

# Makes the calling folder the library amphib_<name>, which may use only the targets listed.
# A COLD one is optimized less, to compile sooner.
function(amphib_module name)
  cmake_parse_arguments(arg COLD "" "" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(amphib_${name} STATIC ${sources})
  target_link_libraries(amphib_${name} PUBLIC amphib_settings ${arg_UNPARSED_ARGUMENTS})
  if(name IN_LIST AMPHIB_UNITY)
    set_target_properties(amphib_${name} PROPERTIES UNITY_BUILD ON)
  endif()
  if(arg_COLD)
    target_compile_options(amphib_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  if(CMAKE_DISABLE_PRECOMPILE_HEADERS)
    return()
  elseif(name STREQUAL support OR
      (arg_COLD AND NOT CMAKE_BUILD_TYPE STREQUAL Debug AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13))
    # Newer versions of GCC refuse a header that was precompiled at another level of optimization.
    target_precompile_headers(amphib_${name} PRIVATE ${common_headers})
  else()
    target_precompile_headers(amphib_${name} REUSE_FROM amphib_support)
  endif()
endfunction()

foreach(folder support options cluster files text network builder formats store control problem sampling coverage
    heuristics paper certified explain learn report api)
  add_subdirectory(src/${folder})
endforeach()
add_subdirectory(data_prep)
add_subdirectory(src/cli)
add_subdirectory(launch/package)
if(AMPHIB_PYTHON_PACKAGE)
  add_subdirectory(src/python)
endif()

if(AMPHIB_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
