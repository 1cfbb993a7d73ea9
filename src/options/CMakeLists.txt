amphib_module(options COLD amphib_support)
target_link_libraries(amphib_options PRIVATE MPI::MPI_CXX)  # the public headers name its communicator
