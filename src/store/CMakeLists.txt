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

amphib_module(store amphib_builder amphib_text ${hdf5_for_programs} HDF5::HDF5)
target_link_libraries(amphib_store PRIVATE nlohmann_json::nlohmann_json)
