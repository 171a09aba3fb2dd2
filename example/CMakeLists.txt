# Each example checks its own result, and is a test too.
foreach(name charged_particle comet fpu_chain migration options pendulum perihelion
        satellite switching)
  add_program(${name} quick_to_compile ${name}.cpp)
  add_test(NAME example/${name} COMMAND ${name})
endforeach()

add_program(orbit quick_to_compile orbit.cpp)
add_test(NAME example/orbit COMMAND orbit)
file(READ ${PROJECT_SOURCE_DIR}/README.md readme)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
string(REGEX REPLACE ".*```text\n([^`]*)```.*" "^\\1$" shown_output "${readme}")
set_tests_properties(example/orbit PROPERTIES PASS_REGULAR_EXPRESSION "${shown_output}")

add_program(outer_planets quick_to_run outer_planets.cpp)
add_test(NAME example/outer_planets COMMAND outer_planets)

# For an example that needs other headers or options than the precompiled ones.
function(add_example name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE quick_to_compile ${ARGN})
endfunction()

foreach(name cross_section double_well molecule predissociation rutherford)
  add_example(${name})
  add_test(NAME example/${name} COMMAND ${name})
endforeach()

if(TARGET Boost::serialization)
  add_program(checkpoint quick_to_compile checkpoint.cpp)
  target_link_libraries(checkpoint PRIVATE Boost::serialization)
  add_test(NAME example/checkpoint_save COMMAND checkpoint save orbit.txt)
  add_test(NAME example/checkpoint_resume COMMAND checkpoint resume orbit.txt)
  set_tests_properties(example/checkpoint_save PROPERTIES FIXTURES_SETUP saved_orbit)
  set_tests_properties(example/checkpoint_resume PROPERTIES FIXTURES_REQUIRED saved_orbit)
endif()

if(TARGET Eigen3::Eigen)
  add_program(rotor quick_to_run rotor.cpp)
  target_link_libraries(rotor PRIVATE Eigen3::Eigen)
  add_test(NAME example/rotor COMMAND rotor 1)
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
if(TARGET rotor)
  add_dependencies(figures rotor)
endif()

if(ODEINT_PHASELAG_BENCHMARK)
  add_subdirectory(benchmark)
endif()
