find_package(date REQUIRED)

amphib_module(learn amphib_text amphib_builder)
target_link_libraries(amphib_learn PRIVATE date::date)
