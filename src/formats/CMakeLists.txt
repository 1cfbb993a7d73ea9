amphib_module(formats amphib_text amphib_builder)
target_link_libraries(amphib_formats PRIVATE FastFloat::fast_float)
