find_package(date REQUIRED)

amphib_module(learn amphib_text amphib_builder)
target_link_libraries(amphib_learn PRIVATE date::date)
# GCC warns of date.h once it has inlined it.
set_source_files_properties(dates.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow;-Wno-maybe-uninitialized>")
