configure_file(core/config.hpp.in ${PROJECT_BINARY_DIR}/generated/kernels/core/config.hpp)

add_library(riprap_kernels STATIC cpu/cpu_device.cpp cpu/sweep_team.cpp cpu/sweep_baseline.cpp)
target_include_directories(riprap_kernels PUBLIC
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(riprap_kernels PUBLIC OpenMP::OpenMP_CXX)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(riprap_kernels PRIVATE cpu/sweep_avx2.cpp cpu/sweep_avx512.cpp cpu/contacts_avx2.cpp
    cpu/contacts_avx512.cpp)
  set_source_files_properties(cpu/sweep_avx2.cpp cpu/contacts_avx2.cpp PROPERTIES
    COMPILE_OPTIONS "-mavx2;-mprfchw;${RIPRAP_SWEEP_FLAGS}")
  set_source_files_properties(cpu/sweep_avx512.cpp cpu/contacts_avx512.cpp PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mprfchw;-mavx512vl;-mavx512dq;-mprefer-vector-width=512;${RIPRAP_SWEEP_FLAGS}")
endif()

add_subdirectory(laws)
add_laws_library(riprap_laws)

# A program links riprap_laws, and riprap_gpu, or the tests' stand-in for it.
if(NOT RIPRAP_CUDA_BUILT)
  add_library(riprap_gpu OBJECT cuda/open_without_cuda.cpp)
  target_link_libraries(riprap_gpu PUBLIC riprap_kernels)
  return()
endif()

add_library(riprap_cuda_host STATIC cuda/cuda_device.cpp cuda/stream.cpp)
target_include_directories(riprap_cuda_host SYSTEM PUBLIC ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
target_link_libraries(riprap_cuda_host PUBLIC riprap_kernels)

add_library(riprap_gpu OBJECT cuda/kernel_list.cu cuda/law_kernels.cu cuda/solve_launch.cu cuda/library_calls.cu)
set_target_properties(riprap_gpu PROPERTIES CUDA_ARCHITECTURES "${cuda_architectures}")
target_link_libraries(riprap_gpu PUBLIC riprap_cuda_host ${RIPRAP_CUDA_RUNTIME} Threads::Threads ${CMAKE_DL_LIBS} rt
  PRIVATE riprap_laws_list)
if(RIPRAP_STRICT)
  set_source_files_properties(cuda/solve_launch.cu PROPERTIES
    COMPILE_OPTIONS "-Xptxas=--warn-on-spills,--warn-on-local-memory-usage,--warning-as-error")
endif()
