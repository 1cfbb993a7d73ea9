find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
nanobind_add_module(amphib_python NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(amphib_python PRIVATE amphib_api)
set_source_files_properties(tables.cpp PROPERTIES COMPILE_DEFINITIONS AMPHIB_READS_PARQUET=$<BOOL:${Parquet_DIR}>)
# Hides the engine's copies of other projects' templates from other extension modules.
target_link_options(amphib_python PRIVATE LINKER:--exclude-libs,ALL)

# The build tree holds a package that works as it is, with PYTHONPATH=build/python.
set(package ${PROJECT_BINARY_DIR}/python/amphib)
set_target_properties(amphib_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH_USE_LINK_PATH ON)
file(MAKE_DIRECTORY ${package}/bin)
file(CREATE_LINK ${PROJECT_BINARY_DIR}/amphib ${package}/bin/amphib SYMBOLIC)
file(GLOB files CONFIGURE_DEPENDS amphib/*.py amphib/*.pyi amphib/py.typed)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

# pyproject.toml installs this component alone, and `cmake --install` leaves it out.
install(TARGETS amphib_python DESTINATION amphib COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS amphib_program DESTINATION amphib/bin COMPONENT python EXCLUDE_FROM_ALL)

add_custom_target(generated DEPENDS amphib_python VERBATIM
  COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python ${Python_EXECUTABLE} -B -c
          "import runpy; runpy.run_path('${CMAKE_CURRENT_SOURCE_DIR}/generate.py', run_name='__main__')")
