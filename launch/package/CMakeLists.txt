# What `cmake --install` installs, and the Debian package that `cpack` makes of it.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The library is shared, so that a program which uses it needs MPI and none of Amphib's other dependencies.
add_library(amphib_library SHARED $<TARGET_OBJECTS:amphib_api>)
add_library(Amphib::amphib ALIAS amphib_library)
target_include_directories(amphib_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(amphib_library INTERFACE cxx_std_17)
target_link_libraries(amphib_library PUBLIC MPI::MPI_CXX PRIVATE amphib_api)
target_link_options(amphib_library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(amphib_library PROPERTIES
  OUTPUT_NAME amphib EXPORT_NAME amphib LINKER_LANGUAGE CXX
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
# Libraries that came from a cluster's modules are then found without loading the modules again.
set_target_properties(amphib_library amphib_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# In a build that a launcher started, any task but the first would print nothing.
set(amphib_alone ${CMAKE_COMMAND} -E env AMPHIB_LAUNCHER=none $<TARGET_FILE:amphib_program>)
add_custom_command(OUTPUT amphib.bash DEPENDS amphib_program COMMAND ${amphib_alone} --bash-completion > amphib.bash)
add_custom_target(amphib_completion ALL DEPENDS amphib.bash)

find_program(HELP2MAN help2man)
if(HELP2MAN)
  add_custom_command(OUTPUT amphib.1 DEPENDS amphib_program VERBATIM
    COMMAND ${CMAKE_COMMAND} -E env AMPHIB_LAUNCHER=none COLUMNS=100 ${HELP2MAN} --no-info --help-option=--help-all
            "--name=two-layer influence maximization with a guarantee" --output=amphib.1 $<TARGET_FILE:amphib_program>)
  add_custom_target(amphib_man_page ALL DEPENDS amphib.1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/amphib.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Amphib)
set(doc_folder ${CMAKE_INSTALL_DATADIR}/doc/amphib)
set(built ${CMAKE_CURRENT_BINARY_DIR})
# Source written for an earlier minor version still compiles; the soname keeps the binaries apart.
write_basic_package_version_file(AmphibConfigVersion.cmake COMPATIBILITY SameMajorVersion)

install(TARGETS amphib_program)
install(TARGETS amphib_library EXPORT AmphibTargets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/amphib TYPE INCLUDE)
install(EXPORT AmphibTargets NAMESPACE Amphib:: DESTINATION ${config_folder})
install(FILES AmphibConfig.cmake ${built}/AmphibConfigVersion.cmake DESTINATION ${config_folder})
install(FILES ${built}/amphib.bash RENAME amphib DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CHANGELOG.md DESTINATION ${doc_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${doc_folder} PATTERN __pycache__ EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME amphib)
set(CPACK_PACKAGE_CONTACT "The Amphib project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Picks the content providers and seed users that spread a message furthest\nthrough a social network, and proves how close that is to the best possible.\nHolds the amphib program and its C++ library.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libopenmpi-dev, cmake, bash-completion, python3-h5py")
include(CPack)
