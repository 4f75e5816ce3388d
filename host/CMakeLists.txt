# `riprap selftest` runs small versions of the scenes, so the program carries their text.
file(GLOB_RECURSE scenes CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/scenes ${PROJECT_SOURCE_DIR}/scenes/*.toml)
foreach(scene ${scenes})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenes/${scene})
  file(READ ${PROJECT_SOURCE_DIR}/scenes/${scene} text)
  string(APPEND scene_entries "{\"${scene}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(selftest/scene_texts.hpp.in ${PROJECT_BINARY_DIR}/generated/scene_texts.hpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$|/host/launcher/")
add_library(riprap_host STATIC ${sources})
# The engine's sources hold the kernels' loops, and GCC inlines less in a large unit.
list(FILTER sources EXCLUDE REGEX "/host/(engine|neighbours)/")
build_by_folder(riprap_host ${sources})
target_include_directories(riprap_host SYSTEM PRIVATE ${CLI11_INCLUDE_DIR})
target_link_libraries(riprap_host
  PUBLIC riprap_kernels fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus Eigen3::Eigen HDF5::HDF5 ${QHULL_LIBRARY} vtk_xml)

# Only the program links MPI; the library and the Python package run alone.
if(RIPRAP_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(RIPRAP_MPI AND MPI_C_FOUND)
  add_library(riprap_main OBJECT cli/main.cpp launcher/with_mpi.cpp)
  target_compile_definitions(riprap_main PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(riprap_main PUBLIC MPI::MPI_C)
else()
  message(STATUS "Building without MPI")
  add_library(riprap_main OBJECT cli/main.cpp launcher/without_mpi.cpp)
endif()
target_link_libraries(riprap_main PUBLIC riprap_host)

add_executable(riprap)
target_link_libraries(riprap PRIVATE riprap_main riprap_gpu)
