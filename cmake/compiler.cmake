find_program(RIPRAP_CCACHE ccache)
if(RIPRAP_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${RIPRAP_CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${RIPRAP_CCACHE})
endif()

# The same bits everywhere: the compiler may not fuse a multiply with an add.
set(flags -ffp-contract=off -fno-math-errno -fno-semantic-interposition -Wno-psabi)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 warns falsely of overlapping copies inside std::string, and keeps structs of lanes in memory.
  list(APPEND flags -Wno-restrict --param=sra-max-scalarization-size-Ospeed=8192)
  # It collects its garbage less often, which saves a tenth of its time for 0.5 GB more a job.
  list(APPEND flags --param=ggc-min-heapsize=1500000)
  # In large inlined kernels, a fifth of its time goes to alias queries that find nothing.
  set(RIPRAP_QUICK_FLAGS --param=sccvn-max-alias-queries-per-access=100 --param=dse-max-alias-queries-per-store=32)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    # Left alone it clears an item's sums with `rep stos`, whose start takes a tenth of the audit.
    list(APPEND flags -mmemset-strategy=vector_loop:256:noalign,libcall:-1:noalign)
  endif()
  # These passes carry slot addresses from one vector to the next, through more registers than there are.
  set(RIPRAP_SWEEP_FLAGS -fno-tree-pre -fno-code-hoisting -fno-predictive-commoning)
endif()
if(RIPRAP_STRICT)
  list(APPEND flags -Wall -Wextra -Wshadow -Werror)
endif()
if(RIPRAP_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  # These checks multiply the compile time of inlined kernels, and the address sanitizer sees most of their faults.
  list(APPEND sanitizers -fno-sanitize=alignment,null,object-size,pointer-overflow,vptr -fno-sanitize-address-use-after-scope)
  list(APPEND flags ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${flags}>")

# Compiles the sources whose paths start so as one, which parses the headers once.
function(compile_together unit optimisation)
  list(JOIN ARGN "|" starts)
  list(FILTER sources INCLUDE REGEX "/host/(${starts})")
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${unit})
  if(CMAKE_BUILD_TYPE STREQUAL Release AND NOT RIPRAP_SANITIZE)
    set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/riprap_host.dir/Unity/unity_${unit}_cxx.cxx
      PROPERTIES COMPILE_OPTIONS ${optimisation})
  endif()
endfunction()
