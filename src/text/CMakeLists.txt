find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(LibArchive REQUIRED)
find_path(ZSTD_INCLUDE_DIR zstd.h REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)

amphib_module(text amphib_files)
target_include_directories(amphib_text SYSTEM PRIVATE ${ZSTD_INCLUDE_DIR})
target_link_libraries(amphib_text PRIVATE
  ZLIB::ZLIB BZip2::BZip2 ${ZSTD_LIBRARY} LibArchive::LibArchive EXPAT::EXPAT Iconv::Iconv
  FastFloat::fast_float nlohmann_json::nlohmann_json)

# Debian has no Arrow. Without it, a Parquet file is refused with a command that converts it.
find_package(Parquet CONFIG QUIET)
if(Parquet_FOUND)
  message(STATUS "Reading Parquet with Arrow ${Parquet_VERSION}")
  set_source_files_properties(containers/parquet.cpp PROPERTIES COMPILE_DEFINITIONS AMPHIB_WITH_PARQUET)
  target_link_libraries(amphib_text PRIVATE Parquet::parquet_shared)
endif()
