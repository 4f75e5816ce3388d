# `riprap selftest` runs small versions of the scenes, so the program carries their text.
file(GLOB_RECURSE scenes CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/scenes ${PROJECT_SOURCE_DIR}/scenes/*.toml)
foreach(scene ${scenes})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenes/${scene})
  file(READ ${PROJECT_SOURCE_DIR}/scenes/${scene} text)
  string(APPEND scene_entries "{\"${scene}\", R\"toml(${text})toml\"},\n")
endforeach()
configure_file(selftest/scene_texts.hpp.in ${PROJECT_BINARY_DIR}/generated/scene_texts.hpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(riprap_host STATIC ${sources})
# The engine's sources hold the kernels' loops, and GCC inlines less in a large unit.
list(FILTER sources EXCLUDE REGEX "/host/engine/")
build_by_folder(riprap_host ${sources})
target_include_directories(riprap_host SYSTEM PRIVATE ${CLI11_INCLUDE_DIR})
target_link_libraries(riprap_host
  PUBLIC riprap_kernels fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus Eigen3::Eigen HDF5::HDF5 ${QHULL_LIBRARY} vtk_xml)

add_executable(riprap cli/main.cpp)
target_link_libraries(riprap PRIVATE riprap_host riprap_gpu)
