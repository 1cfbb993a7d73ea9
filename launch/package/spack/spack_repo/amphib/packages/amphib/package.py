"""Amphib for Spack 1.0 and later. From the top of the source tree:

    spack repo add launch/package/spack/spack_repo/amphib
    spack dev-build amphib@0.2.0
"""

from spack.package import depends_on, requires, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Amphib(CMakePackage):  # type: ignore[misc]
    """Picks the content providers and seed users that spread a message furthest through a social network,
    and proves how close that is to the best possible."""

    has_code = False  # nothing to fetch: dev-build takes the tree that it is run in

    version("0.2.0")

    variant("parquet", default=False, description="Read Parquet files, with Apache Arrow")

    requires("platform=linux")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.21:", type="build")

    depends_on("mpi")
    depends_on("boost@1.74: +mpi +serialization")
    depends_on("hdf5@1.10: ~mpi")
    depends_on("fmt@9: +pic")
    depends_on("xxhash")
    depends_on("expat")
    depends_on("zlib-api")
    depends_on("bzip2")
    depends_on("zstd")
    depends_on("libarchive")
    depends_on("iconv")
    depends_on("liblzf")
    depends_on("utf8proc +shared")
    depends_on("arrow +parquet +snappy +zstd", when="+parquet")

    depends_on("cli11@2.1:", type="build")
    depends_on("help2man", type="build")
    depends_on("tomlplusplus@3.3:", type="build")
    depends_on("fast-float", type="build")
    depends_on("date", type="build")
    depends_on("nlohmann-json@3.11:", type="build")

    def cmake_args(self) -> list[str]:
        return [
            self.define("MPI_CXX_COMPILER", self.spec["mpi"].mpicxx),
            self.define("CMAKE_DISABLE_FIND_PACKAGE_Parquet", self.spec.satisfies("~parquet")),
        ]
