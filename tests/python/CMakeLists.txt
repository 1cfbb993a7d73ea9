# The package in the build tree, under the interpreter that it was built for.
if(TARGET amphib_python)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  # Each new interpreter would otherwise compile NumPy, pandas and the rest again.
  set(bytecode_in_build PYTHONDONTWRITEBYTECODE= PYTHONPYCACHEPREFIX=${CMAKE_CURRENT_BINARY_DIR}/bytecode)
  add_test(NAME python COMMAND Python::Interpreter -m pytest -q -rs -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES TIMEOUT 900 LABELS python COST 9 ENVIRONMENT
    "${without_spinning};PYTHONPATH=${PROJECT_BINARY_DIR}/python;${bytecode_in_build}")
endif()
