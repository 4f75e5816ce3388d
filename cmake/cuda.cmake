set(RIPRAP_CUDA_BUILT false)
if(RIPRAP_CUDA)
  if(NOT DEFINED ENV{CUDA_PATH})
    set(ENV{CUDA_PATH} /usr/local/cuda)  # where the toolkit installs itself, often outside PATH
  endif()
  include(CheckLanguage)
  check_language(CUDA)
endif()
if(NOT RIPRAP_CUDA OR NOT CMAKE_CUDA_COMPILER)
  message(STATUS "Building without the CUDA backend")
  return()
endif()

set(CMAKE_CUDA_RUNTIME_LIBRARY None)
set(CMAKE_CUDA_ARCHITECTURES 75)
enable_language(CUDA)
if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 12.8)
  message(WARNING "nvcc 12.8 or later is needed; building without the CUDA backend")
  return()
endif()
set(RIPRAP_CUDA_BUILT true)
set(RIPRAP_CUDA_ARCHITECTURES "75-real;80-real;90-real;120" CACHE STRING "Machine code for each, and PTX for the last")

# CMake 3.25 does not know that this nvcc speaks C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)

# A host-only call in a kernel is otherwise a warning, and the kernel compiles to nothing.
set(flags -fmad=false --Werror=cross-execution-space-call -Xcompiler=-ffp-contract=off)
if(RIPRAP_STRICT)
  list(APPEND flags --Werror=all-warnings)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CUDA>:${flags}>")

# Static, so that one program also runs where there is no driver.
find_library(RIPRAP_CUDA_RUNTIME cudart_static REQUIRED
  HINTS ${CMAKE_CUDA_COMPILER_TOOLKIT_ROOT}/lib64 ${CMAKE_CUDA_IMPLICIT_LINK_DIRECTORIES})
