# Debian's shared HDF5 loads 30 network and TLS libraries, which doubles the time to start. Programs take
# the static one where it lies beside the shared one and links.
string(REGEX REPLACE "\\.so$" ".a" hdf5_archive "${HDF5_C_LIBRARY_hdf5}")
if(EXISTS "${hdf5_archive}")
  include(CheckCSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES ${hdf5_archive} ${HDF5_C_LIBRARIES})
  check_c_source_compiles("int H5open(void); int main(void) { return H5open(); }" AMPHIB_STATIC_HDF5)
  if(AMPHIB_STATIC_HDF5)
    set(hdf5_for_programs $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${hdf5_archive}>)
  endif()
endif()

find_path(LZF_INCLUDE_DIR lzf.h PATH_SUFFIXES liblzf REQUIRED)
find_library(LZF_LIBRARY lzf REQUIRED)

amphib_module(store amphib_builder ${hdf5_for_programs} HDF5::HDF5)
target_include_directories(amphib_store SYSTEM PRIVATE ${LZF_INCLUDE_DIR})
target_link_libraries(amphib_store PRIVATE ${LZF_LIBRARY} nlohmann_json::nlohmann_json)
