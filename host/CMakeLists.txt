# `riprap selftest` runs small versions of the scenes, so the program carries their text.
file(GLOB_RECURSE scenes CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/scenes ${PROJECT_SOURCE_DIR}/scenes/*.toml)
foreach(scene ${scenes})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenes/${scene})
  file(READ ${PROJECT_SOURCE_DIR}/scenes/${scene} text)
  string(APPEND scene_entries "{\"${scene}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(run/scene_texts.hpp.in ${PROJECT_BINARY_DIR}/generated/scene_texts.hpp @ONLY)

foreach(script film bodies canvas viewer pointer)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/${script}.js)
  file(READ report/${script}.js ${script}_script)
endforeach()
configure_file(report/report_scripts.hpp.in ${PROJECT_BINARY_DIR}/generated/report_scripts.hpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$|/host/launcher/")
# Units are built in the order of their first sources. This way the longest lead, and no core waits at the end.
list(REVERSE sources)
add_library(riprap_host STATIC ${sources})
set_target_properties(riprap_host PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
# Few units, since each parses the same headers and instantiates the same templates.
compile_together(model -O2 events files geometry import measures mesh model output partition processes setup util)
compile_together(algebra -O2 algebra fclib lcp structures)
# What runs once, or only waits for a disk, is optimised little.
compile_together(commands -O1 bench checkpoint cli report run scene selftest study)
compile_together(convert -O1 convert lmgc90)
# These hold the kernels' loops, and GCC inlines less in a large unit. A later call overrides an earlier one.
compile_together(step -O3 engine neighbours)
compile_together(shapes -O3 engine/shape_)
compile_together(meshes -O3 engine/mesh_ engine/solid_)
compile_together(algebra -O2 engine/solve_plan engine/exact_step engine/direct_step engine/mesh_joint_maker
  engine/rigid_joint_maker engine/draft_solver)
target_compile_options(riprap_host PRIVATE ${RIPRAP_QUICK_FLAGS})
target_include_directories(riprap_host SYSTEM PRIVATE ${CLI11_INCLUDE_DIR})
target_link_libraries(riprap_host
  PUBLIC riprap_kernels fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus Eigen3::Eigen HDF5::HDF5 ZLIB::ZLIB ${QHULL_LIBRARY} ${MESHOPTIMIZER_LIBRARY} vtk_xml)
if(ICONV_LIBRARY)
  target_link_libraries(riprap_host PRIVATE ${ICONV_LIBRARY})
endif()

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
target_link_libraries(riprap PRIVATE riprap_main riprap_laws riprap_gpu)
