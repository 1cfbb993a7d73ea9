amphib_module(cluster amphib_files Boost::mpi Boost::serialization MPI::MPI_CXX ${CMAKE_DL_LIBS})
