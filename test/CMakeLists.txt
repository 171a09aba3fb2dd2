add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE program_settings)
target_include_directories(test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_settings INTERFACE TEST_DATA_DIR="${CMAKE_CURRENT_SOURCE_DIR}/data")

# Each file is one Boost.Test suite of its own name, and one CTest test.
set(suites
  control/controlled_drivers control/fixed_step control/pair_states control/tolerance
  method/analysis method/coefficients method/families
  radial/bound_states radial/lattices radial/quasi_bound_states radial/radial_equation
  radial/resonances radial/scattering radial/singular_ends radial/tables radial/units radial/waves
  radial/whole_line
  state/automatic_states state/containers state/long_rows state/precision state/user_types
  stepper/accuracy stepper/bad_input stepper/dense_output stepper/drivers stepper/frequency
  stepper/gauss_legendre stepper/random_problems stepper/random_sequences
  system/conventions system/true_state)
if(TARGET GSL::gsl)
  list(APPEND suites radial/coulomb_gsl)
  target_link_libraries(test_settings INTERFACE GSL::gsl)
endif()
if(TARGET Eigen3::Eigen)
  list(APPEND suites state/eigen)
  target_link_libraries(test_settings INTERFACE Eigen3::Eigen)
endif()
if(TARGET Boost::serialization)
  list(APPEND suites checkpoint/damage checkpoint/round_trip checkpoint/versions)
  target_link_libraries(test_settings INTERFACE Boost::serialization)
endif()
if(TARGET OpenMP::OpenMP_CXX)
  target_link_libraries(test_settings INTERFACE OpenMP::OpenMP_CXX)
endif()

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PRIVATE Boost::headers)
add_executable(unit_tests)
find_package(Threads REQUIRED)
target_link_libraries(unit_tests PRIVATE test_main test_settings Threads::Threads)
target_precompile_headers(unit_tests PRIVATE <boost/numeric/odeint.hpp> <boost/test/unit_test.hpp>)
foreach(suite IN LISTS suites)
  get_filename_component(name ${suite} NAME)
  target_sources(unit_tests PRIVATE ${suite}.cpp)
  add_test(NAME ${suite} COMMAND unit_tests --run_test=${name})
endforeach()
# Suites that use the same steppers are compiled together, so that each stepper is compiled once.
# Their helpers stand inside the suite's namespace. The examples cover -O2.
if(NOT CMAKE_VERSION VERSION_LESS 3.18 AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
  set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  function(compile_together group)
    list(TRANSFORM ARGN APPEND .cpp)
    set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${group})
  endfunction()
  compile_together(vector
    control/controlled_drivers control/fixed_step control/pair_states
    control/tolerance stepper/random_problems system/true_state
    checkpoint/versions)
  compile_together(array
    stepper/bad_input stepper/drivers stepper/frequency
    stepper/random_sequences system/conventions)
  compile_together(radial
    radial/bound_states radial/lattices radial/quasi_bound_states radial/radial_equation
    radial/resonances radial/scattering radial/singular_ends radial/tables radial/units radial/waves
    radial/whole_line)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # odeint copies the scratch arrays of its Runge-Kutta steppers before it fills them.
  target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>
                         -Wno-maybe-uninitialized -Wno-uninitialized -Wno-subobject-linkage)
endif()
set_tests_properties(stepper/accuracy PROPERTIES COST 10) # The longest starts first.
set_tests_properties(state/long_rows PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2 PROCESSORS 2)

add_executable(allocation_test stepper/allocation.cpp)
target_link_libraries(allocation_test PRIVATE test_main test_settings)
add_test(NAME stepper/allocation COMMAND allocation_test)

add_custom_target(test_programs)
add_dependencies(test_programs unit_tests allocation_test)

if(TARGET Boost::serialization)
  add_executable(tracking_test checkpoint/tracking.cpp)
  target_link_libraries(tracking_test PRIVATE test_main test_settings)
  add_test(NAME checkpoint/tracking COMMAND tracking_test)
  add_dependencies(test_programs tracking_test)
endif()

if(TARGET Boost::mpi AND TARGET MPI::MPI_CXX)
  add_executable(ranks_test parallel/ranks.cpp)
  target_link_libraries(ranks_test PRIVATE test_main test_settings Boost::mpi MPI::MPI_CXX)
  add_dependencies(test_programs ranks_test)
  add_mpi_test(parallel/1_rank 1 ranks_test)
  add_mpi_test(parallel/2_ranks 2 ranks_test)
endif()

add_subdirectory(build_rules)
add_test(NAME doc/quotes COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
         -P ${CMAKE_CURRENT_SOURCE_DIR}/doc/quotes.cmake)
