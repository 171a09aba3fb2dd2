# What the tests and the examples share: build settings, and the optional packages.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Programs that need one of these are left out where it is missing, unless all are asked for.
option(ODEINT_PHASELAG_REQUIRE_ALL "Fail if an optional package of the tests is missing" OFF)
if(ODEINT_PHASELAG_REQUIRE_ALL)
  set(optional REQUIRED)
  set(components COMPONENTS)
else()
  set(optional QUIET)
  set(components OPTIONAL_COMPONENTS)
endif()
find_package(Boost 1.74 ${optional} ${components} serialization mpi)
find_package(Eigen3 3.3 ${optional} NO_MODULE)
find_package(GSL ${optional})
find_package(OpenMP ${optional} COMPONENTS CXX)
find_package(MPI ${optional} COMPONENTS CXX)

add_library(program_settings INTERFACE)
target_link_libraries(program_settings INTERFACE odeint_phaselag::odeint_phaselag)
target_include_directories(program_settings INTERFACE ${PROJECT_SOURCE_DIR}/example)
target_compile_definitions(program_settings INTERFACE BOOST_ALLOW_DEPRECATED_HEADERS)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(program_settings INTERFACE -Wall -Wextra)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # odeint copies the scratch arrays of its Runge-Kutta steppers before it fills them.
  target_compile_options(program_settings INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized)
endif()

# Compiling takes far longer than most programs run. So test/run.sh asks for the build type None,
# which has no optimisation, and only the programs that run long then get some.
add_library(quick_to_compile INTERFACE)
add_library(quick_to_run INTERFACE)
if(CMAKE_BUILD_TYPE STREQUAL "None" AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(quick_to_run INTERFACE -O1)
endif()

# The programs of each kind share one precompiled copy of odeint and of this library.
foreach(kind quick_to_compile quick_to_run)
  target_link_libraries(${kind} INTERFACE program_settings)
  file(GENERATE OUTPUT ${kind}.cpp CONTENT "")
  add_library(${kind}_headers OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/${kind}.cpp)
  target_link_libraries(${kind}_headers PRIVATE ${kind})
  target_precompile_headers(${kind}_headers PRIVATE <odeint_phaselag/odeint_phaselag.hpp>)
endforeach()

# add_program(NAME KIND SOURCES...)
function(add_program name kind)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${kind})
  target_precompile_headers(${name} REUSE_FROM ${kind}_headers)
endfunction()

# Runs a program on some ranks of this machine, over shared memory.
function(add_mpi_test name ranks program)
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/test/local_mpirun.sh
           ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}> ${ARGN})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT MPIEXEC=${MPIEXEC_EXECUTABLE} PROCESSORS ${ranks} TIMEOUT 120)
endfunction()
