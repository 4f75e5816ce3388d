# What to build when no GPU is named, given the output of nvcc --list-gpu-code. Machine code runs only on its own
# major version, and PTX only on later ones, so the PTX is that of the oldest.
function(default_cuda_architectures known result)
  set(chosen 75)
  foreach(architecture 80 90 100 120)
    if(known MATCHES "sm_${architecture}(\n|$)")
      list(APPEND chosen ${architecture}-real)
    endif()
  endforeach()
  set(${result} ${chosen} PARENT_SCOPE)
endfunction()
