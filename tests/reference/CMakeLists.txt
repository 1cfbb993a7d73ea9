# Plain, slow versions of the mathematics, for the tests of the fast ones.
add_library(amphib_reference STATIC tiny_network.cpp exact.cpp)
target_link_libraries(amphib_reference PUBLIC amphib_api amphib_test_main)
target_compile_options(amphib_reference PRIVATE "$<$<CONFIG:Debug>:-O2;-fno-sanitize=all>")
