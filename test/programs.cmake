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

# Runs a program on some ranks of this machine, over shared memory.
function(add_mpi_test name ranks program)
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/test/local_mpirun.sh
           ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}> ${ARGN})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT MPIEXEC=${MPIEXEC_EXECUTABLE} PROCESSORS ${ranks} TIMEOUT 120)
endfunction()
