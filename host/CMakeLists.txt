file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(riprap_host STATIC ${sources})
target_include_directories(riprap_host SYSTEM PRIVATE ${CLI11_INCLUDE_DIR})
target_link_libraries(riprap_host
  PUBLIC riprap_kernels fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus Eigen3::Eigen HDF5::HDF5 vtk_xml)

add_executable(riprap cli/main.cpp)
target_link_libraries(riprap PRIVATE riprap_host riprap_gpu)
