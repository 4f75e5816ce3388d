find_program(RIPRAP_CCACHE ccache)
if(RIPRAP_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${RIPRAP_CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${RIPRAP_CCACHE})
endif()

# The same bits everywhere: the compiler may not fuse a multiply with an add.
set(flags -ffp-contract=off -fno-math-errno -fno-semantic-interposition -Wall -Wextra -Wshadow -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 warns falsely of overlapping copies inside std::string, and keeps structs of lanes in memory.
  list(APPEND flags -Wno-restrict --param=sra-max-scalarization-size-Ospeed=8192)
  # These passes carry slot addresses from one vector to the next, through more registers than there are.
  set(RIPRAP_SWEEP_FLAGS -fno-tree-pre -fno-code-hoisting -fno-predictive-commoning)
endif()
if(RIPRAP_STRICT)
  list(APPEND flags -Werror)
endif()
if(RIPRAP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  # These checks multiply the compile time of inlined kernels, and the address sanitizer sees most of their faults.
  list(APPEND sanitizers -fno-sanitize=alignment,null,object-size,pointer-overflow,vptr -fno-sanitize-address-use-after-scope)
  list(APPEND flags ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${flags}>")

# Compiles each folder's sources as one, which parses the headers once and halves the time of a build and of the lint.
function(build_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name})
  endforeach()
endfunction()
