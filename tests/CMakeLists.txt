find_package(GTest REQUIRED)

# The tests' own code is slow to optimize and to instrument, and gains little from either.
set(test_options $<IF:$<CONFIG:Debug>,-fno-sanitize=all,-O1>)

add_library(amphib_test_main STATIC main.cpp)
target_include_directories(amphib_test_main PUBLIC .)
target_link_libraries(amphib_test_main PUBLIC amphib_cluster GTest::gtest GTest::gmock)
target_compile_options(amphib_test_main PRIVATE ${test_options})
target_precompile_headers(amphib_test_main PRIVATE ${common_headers} <gmock/gmock.h> <gtest/gtest.h>)

set(AMPHIB_SKIPPED_TESTS "" CACHE STRING "Unit tests to leave out, as in --gtest_filter")
# Tests run side by side, and may have more ranks and threads than there are cores, so none may spin.
set(without_spinning OMPI_MCA_mpi_yield_when_idle=1 OPENBLAS_NUM_THREADS=1)
set(mpi_suites Mpi*:*/Mpi*)

# Makes one program of the calling folder's sources, and deals its tests into SHARDS. Suites whose names start
# with "Mpi" run on each number of RANKS, and with the rest if that does not include 1.
# ctest starts with the highest COST, so the long tests go first. Ranks that wait give up their core, so a test of
# several ranks reserves only one.
function(amphib_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SHARDS" "LINK;RANKS")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests ${sources})
  target_link_libraries(${name}_tests PRIVATE amphib_test_main ${arg_LINK})
  target_compile_options(${name}_tests PRIVATE ${test_options} -fPIC)  # as the precompiled headers are
  target_precompile_headers(${name}_tests REUSE_FROM amphib_test_main)
  if(tests IN_LIST AMPHIB_UNITY)
    set_target_properties(${name}_tests PROPERTIES UNITY_BUILD ON)
  endif()
  if(NOT arg_SHARDS)
    set(arg_SHARDS 1)
  endif()
  set(left_out ${AMPHIB_SKIPPED_TESTS})
  if(1 IN_LIST arg_RANKS)
    string(APPEND left_out :${mpi_suites})
  endif()
  math(EXPR last "${arg_SHARDS} - 1")
  foreach(shard RANGE ${last})
    add_test(NAME ${name}_${shard} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
      COMMAND ${name}_tests --gtest_filter=*-${left_out})
    set_tests_properties(${name}_${shard} PROPERTIES TIMEOUT 1200 LABELS unit COST ${arg_SHARDS}
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${arg_SHARDS};GTEST_SHARD_INDEX=${shard};${without_spinning}")
  endforeach()
  foreach(ranks IN LISTS arg_RANKS)
    add_test(NAME ${name}_on_${ranks}_ranks WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
      COMMAND ${PROJECT_SOURCE_DIR}/launch/mpirun.sh -n ${ranks} $<TARGET_FILE:${name}_tests>
              --gtest_filter=${mpi_suites}-${AMPHIB_SKIPPED_TESTS} --gtest_color=no)
    set_tests_properties(${name}_on_${ranks}_ranks PROPERTIES TIMEOUT 300 LABELS ranks${ranks}
      COST ${arg_SHARDS}${ranks} ENVIRONMENT "${without_spinning}")
  endforeach()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
if(CMAKE_BUILD_TYPE STREQUAL Debug AND NOT AMPHIB_FUZZ)
  list(FILTER folders EXCLUDE REGEX "/(benchmarks|fuzz)/CMakeLists.txt$")  # which no test runs
endif()
foreach(folder IN LISTS folders)
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
