amphib_module(cluster amphib_options Boost::mpi Boost::serialization MPI::MPI_CXX ${CMAKE_DL_LIBS})
