# One test for each pytest file. Debian's interpreter comes first, as it sees the python3-* packages.
find_program(AMPHIB_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
  cmake_path(GET file STEM name)
  string(REPLACE test_ end_to_end_ name ${name})
  add_test(NAME ${name} COMMAND ${AMPHIB_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES
    TIMEOUT 900 LABELS end_to_end COST 2
    ENVIRONMENT "AMPHIB=$<TARGET_FILE:amphib_program>;PYTEST_DISABLE_PLUGIN_AUTOLOAD=1;${without_spinning}")
  if(name MATCHES "_(checkpoints|cluster|install|manual|real_networks|solve)$")
    set_tests_properties(${name} PROPERTIES COST 9)
  endif()
endforeach()
