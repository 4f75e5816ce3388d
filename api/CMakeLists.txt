file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(riprap_api OBJECT ${sources})
set_target_properties(riprap_api PROPERTIES UNITY_BUILD ON)
target_link_libraries(riprap_api PUBLIC riprap_host PRIVATE Eigen3::Eigen)

# Shared, so that a project which uses it needs none of our libraries' headers.
add_library(riprap_library SHARED)
target_link_libraries(riprap_library PRIVATE riprap_api riprap_laws riprap_gpu)
target_link_options(riprap_library PRIVATE LINKER:--exclude-libs,ALL LINKER:--no-undefined)
target_compile_features(riprap_library INTERFACE cxx_std_17)
set_target_properties(riprap_library PROPERTIES OUTPUT_NAME riprap EXPORT_NAME riprap
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
