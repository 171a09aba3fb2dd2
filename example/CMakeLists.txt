# Most programs share one precompiled copy of odeint.
file(GENERATE OUTPUT empty.cpp CONTENT "")
add_library(precompiled_odeint OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(precompiled_odeint PRIVATE program_settings)
target_precompile_headers(precompiled_odeint PRIVATE <boost/numeric/odeint.hpp>)

# Each example checks its own result, and is a test too.
function(add_example name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE program_settings ${ARGN})
endfunction()

foreach(name charged_particle comet cross_section double_well fpu_chain migration molecule options
        outer_planets pendulum perihelion predissociation rutherford satellite switching)
  add_example(${name})
  if(NOT name MATCHES "cross_section|double_well|molecule|predissociation|rutherford")
    target_precompile_headers(${name} REUSE_FROM precompiled_odeint)
  endif()
  add_test(NAME example/${name} COMMAND ${name})
endforeach()

if(TARGET Boost::serialization)
  add_example(checkpoint Boost::serialization)
  add_test(NAME example/checkpoint_save COMMAND checkpoint save orbit.txt)
  add_test(NAME example/checkpoint_resume COMMAND checkpoint resume orbit.txt)
  set_tests_properties(example/checkpoint_save PROPERTIES FIXTURES_SETUP saved_orbit)
  set_tests_properties(example/checkpoint_resume PROPERTIES FIXTURES_REQUIRED saved_orbit)
endif()

if(TARGET OpenMP::OpenMP_CXX)
  add_example(threads OpenMP::OpenMP_CXX)
  add_test(NAME example/threads COMMAND threads)
  set_tests_properties(example/threads PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2 PROCESSORS 2)
endif()

if(TARGET Boost::mpi AND TARGET MPI::MPI_CXX)
  add_example(lattice Boost::mpi MPI::MPI_CXX)
  add_mpi_test(example/lattice_1_rank 1 lattice)
  add_mpi_test(example/lattice_2_ranks 2 lattice)
endif()

add_subdirectory(paper)
# The programs behind run.sh.
add_custom_target(figures)
add_dependencies(figures paper molecule predissociation rutherford switching)

if(ODEINT_PHASELAG_BENCHMARK)
  add_subdirectory(benchmark)
endif()
