amphib_module(data_prep amphib_store amphib_formats)
target_include_directories(amphib_data_prep PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(amphib_data_prep PRIVATE Boost::headers)
