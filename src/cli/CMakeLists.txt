find_package(CLI11 REQUIRED)

# Nothing here is hot, and CLI11 is slow to optimize.
amphib_module(cli COLD amphib_api)
target_link_libraries(amphib_cli PRIVATE CLI11::CLI11)

add_executable(amphib_program ../main.cpp)
target_link_libraries(amphib_program PRIVATE amphib_cli)
set_target_properties(amphib_program PROPERTIES OUTPUT_NAME amphib RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
