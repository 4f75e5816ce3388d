if(RIPRAP_PYTHON)
  set(Python_EXECUTABLE ${RIPRAP_PYTHON})
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS core.cpp)
target_compile_options(nanobind-static PRIVATE -w)
target_link_libraries(_core PRIVATE riprap_api riprap_laws riprap_gpu)
# Nothing else is exported, so the HDF5 and VTK that other packages bring cannot meet ours.
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/exports "{ global: PyInit__core; local: *; };")
target_link_options(_core PRIVATE LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/exports)

if(SKBUILD)
  install(TARGETS _core DESTINATION riprap)
  install(TARGETS riprap DESTINATION ${SKBUILD_SCRIPTS_DIR})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/scenes DESTINATION riprap)
  return()
endif()

# The package, laid out in the build folder for the tests.
set(package ${CMAKE_CURRENT_BINARY_DIR}/riprap)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS riprap/*.py)
foreach(part ${modules} ${PROJECT_SOURCE_DIR}/scenes)
  cmake_path(GET part FILENAME name)
  file(CREATE_LINK ${part} ${package}/${name} SYMBOLIC)
endforeach()
