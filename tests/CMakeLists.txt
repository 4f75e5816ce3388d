find_package(Catch2 2 QUIET)
if(NOT Catch2_FOUND)
  message(WARNING "The tests need Catch2 version 2, as in Debian 12; building without them")
  return()
endif()

add_library(test_support STATIC support/main.cpp support/program.cpp support/scratch.cpp)
target_link_libraries(test_support PUBLIC riprap_host Catch2::Catch2)
target_compile_definitions(test_support PUBLIC
  RIPRAP_SOURCE_DIR="${PROJECT_SOURCE_DIR}" RIPRAP_BUILD_DIR="${PROJECT_BINARY_DIR}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/(gpu|laws)/")
add_executable(riprap-tests ${sources})
target_link_libraries(riprap-tests PRIVATE test_support riprap_api riprap_laws riprap_gpu vtk_xml Eigen3::Eigen HDF5::HDF5 ZLIB::ZLIB)
add_dependencies(riprap-tests riprap)
# Optimising the tests' own code would take longer than running it.
target_compile_options(riprap-tests PRIVATE -O0)
# The linker keeps the first copy of each template. With ours, the direct solver would be twenty times slower.
target_link_options(riprap-tests PRIVATE "LINKER:--whole-archive,$<TARGET_FILE:riprap_host>,--no-whole-archive")
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
# Most of a small unit's time goes to the libraries' headers.
set_target_properties(riprap-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)

add_custom_target(tests DEPENDS riprap-tests)
if(RIPRAP_CUDA_BUILT)
  add_subdirectory(gpu)
endif()
add_subdirectory(laws)
