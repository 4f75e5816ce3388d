file(GLOB stand_in_sources CONFIGURE_DEPENDS stand_in/*.cpp)
add_library(gpu_stand_in OBJECT ${stand_in_sources})
target_link_libraries(gpu_stand_in PUBLIC riprap_cuda_host)

function(emit_plain_ptx target)
  set_target_properties(${target} PROPERTIES CUDA_ARCHITECTURES 75-virtual)
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:--no-compress>)
  target_link_libraries(${target} PUBLIC riprap_cuda_host)
endfunction()

# The product's own CUDA sources, unchanged.
add_library(gpu_kernels_as_ptx OBJECT
  ${PROJECT_SOURCE_DIR}/kernels/cuda/kernel_list.cu ${PROJECT_SOURCE_DIR}/kernels/cuda/solve_launch.cu)
emit_plain_ptx(gpu_kernels_as_ptx)

function(add_law_ptx laws)
  add_library(${laws}_as_ptx OBJECT ${PROJECT_SOURCE_DIR}/kernels/cuda/law_kernels.cu)
  emit_plain_ptx(${laws}_as_ptx)
  target_link_libraries(${laws}_as_ptx PRIVATE ${laws}_list)
endfunction()
add_law_ptx(riprap_laws)

add_executable(riprap-gpusim)
target_link_libraries(riprap-gpusim PRIVATE riprap_main)
add_executable(riprap-gpu-model cost_model.cpp)
add_executable(riprap-gpu-tests backend_test.cpp cli_test.cpp stand_in_test.cpp)
foreach(program riprap-gpusim riprap-gpu-model riprap-gpu-tests)
  target_link_libraries(${program} PRIVATE riprap_host riprap_laws riprap_laws_as_ptx gpu_kernels_as_ptx gpu_stand_in)
endforeach()
target_link_libraries(riprap-gpu-tests PRIVATE test_support)
target_compile_options(riprap-gpu-tests PRIVATE -O0)
set_target_properties(riprap-gpu-tests PROPERTIES UNITY_BUILD ON)

add_executable(riprap-gpu-faults planted_faults.cu)
emit_plain_ptx(riprap-gpu-faults)
target_link_libraries(riprap-gpu-faults PUBLIC gpu_stand_in)

add_dependencies(tests riprap-gpusim riprap-gpu-model riprap-gpu-tests riprap-gpu-faults)
