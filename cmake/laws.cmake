# Few sources are compiled with the contact laws, so a new law rebuilds little, and a program can bring its own.
function(register_law header type)
  set_property(GLOBAL APPEND PROPERTY riprap_law_includes "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${header}\"\n")
  set_property(GLOBAL APPEND PROPERTY riprap_law_types ${type})
endfunction()

# The laws registered so far, for the CPU. Sources that link `name`_list can include them as "laws.hpp".
function(add_laws_library name)
  get_property(law_includes GLOBAL PROPERTY riprap_law_includes)
  get_property(law_types GLOBAL PROPERTY riprap_law_types)
  list(JOIN law_includes "" law_includes)
  list(JOIN law_types ", " law_types)
  configure_file(${PROJECT_SOURCE_DIR}/kernels/launch/laws.hpp.in ${PROJECT_BINARY_DIR}/generated/${name}/laws.hpp @ONLY)
  add_library(${name}_list INTERFACE)
  target_include_directories(${name}_list INTERFACE ${PROJECT_BINARY_DIR}/generated/${name})
  add_library(${name} OBJECT ${PROJECT_SOURCE_DIR}/kernels/launch/law_calls.cpp)
  target_link_libraries(${name} PUBLIC riprap_kernels PRIVATE ${name}_list)
endfunction()
