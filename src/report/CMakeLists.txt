# The report's style sheet and script are compiled in, so that the program needs no data files.
file(READ html/report.css style_sheet)
file(READ html/report.js script)
configure_file(html/assets.hpp.in generated/report/html/assets.hpp @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/report.css html/report.js)

amphib_module(report COLD amphib_store amphib_formats amphib_problem)
target_include_directories(amphib_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(amphib_report PRIVATE nlohmann_json::nlohmann_json)
