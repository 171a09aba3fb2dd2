add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE program_settings)
target_include_directories(test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_settings INTERFACE TEST_DATA_DIR="${CMAKE_CURRENT_SOURCE_DIR}/data")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(test_settings INTERFACE -Wno-subobject-linkage)
endif()
find_package(Threads REQUIRED)
foreach(package Threads::Threads GSL::gsl Eigen3::Eigen Boost::serialization OpenMP::OpenMP_CXX)
  if(TARGET ${package})
    target_link_libraries(test_settings INTERFACE ${package})
  endif()
endforeach()

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PRIVATE Boost::headers)

# add_suites(PROGRAM KIND FILES...)
# Each file is one Boost.Test suite of its own name, and one CTest test. The files of a program use
# the same steppers, and are compiled as one so that each stepper is compiled once. Their helpers
# therefore stand inside the suite's namespace.
function(add_suites program kind)
  add_executable(${program})
  target_link_libraries(${program} PRIVATE test_main test_settings ${kind})
  set_target_properties(${program} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  foreach(suite IN LISTS ARGN)
    get_filename_component(name ${suite} NAME)
    target_sources(${program} PRIVATE ${suite}.cpp)
    add_test(NAME ${suite} COMMAND ${program} --run_test=${name})
    set_tests_properties(${suite} PROPERTIES LABELS ${program})
  endforeach()
endfunction()

if(TARGET Boost::serialization)
  set(checkpoints checkpoint/damage checkpoint/round_trip checkpoint/versions)
endif()
if(TARGET Eigen3::Eigen)
  set(eigen state/eigen)
  set(coupled radial/coupled_channels)
endif()
if(TARGET GSL::gsl)
  set(gsl radial/coulomb_gsl)
endif()

add_suites(stepper_tests quick_to_compile ${checkpoints}
  stepper/bad_input stepper/dense_output stepper/drivers stepper/frequency stepper/gauss_legendre
  stepper/random_sequences system/conventions control/controlled_drivers)
add_suites(run_tests quick_to_run
  promise/differential promise/known_cases control/fixed_step control/pair_states control/tolerance
  state/long_rows stepper/random_problems system/true_state)
add_suites(accuracy_tests quick_to_run stepper/accuracy)
add_suites(method_tests quick_to_compile method/analysis method/coefficients method/families)
add_suites(state_tests quick_to_compile ${eigen}
  state/automatic_states state/containers state/precision state/ranges state/user_types)
add_suites(radial_tests quick_to_run ${gsl} ${coupled}
  radial/bound_states radial/lattices radial/quasi_bound_states radial/radial_equation
  radial/resonances radial/scattering radial/singular_ends radial/tables radial/units radial/waves
  radial/whole_line)
set_tests_properties(state/long_rows PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2 PROCESSORS 2)

# For .ci/run. The programs that the sanitizers leave out only repeat the same code with other numbers.
add_custom_target(stepper_programs DEPENDS stepper_tests run_tests accuracy_tests)
add_custom_target(sanitized_programs DEPENDS state_tests stepper_tests run_tests radial_tests)

# These must be programs of their own.
function(add_own_program name source)
  add_executable(${name} ${source}.cpp)
  target_link_libraries(${name} PRIVATE test_main test_settings ${ARGN})
  add_dependencies(sanitized_programs ${name})
endfunction()

add_own_program(allocation_test stepper/allocation)
add_test(NAME stepper/allocation COMMAND allocation_test)

if(TARGET Boost::serialization)
  add_own_program(tracking_test checkpoint/tracking)
  add_test(NAME checkpoint/tracking COMMAND tracking_test)
endif()

if(TARGET Boost::mpi AND TARGET MPI::MPI_CXX)
  add_own_program(ranks_test parallel/ranks Boost::mpi MPI::MPI_CXX)
  add_mpi_test(parallel/1_rank 1 ranks_test)
  add_mpi_test(parallel/2_ranks 2 ranks_test)
endif()

add_test(NAME doc/quotes COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
         -P ${CMAKE_CURRENT_SOURCE_DIR}/doc/quotes.cmake)

option(ODEINT_PHASELAG_BUILD_RULES "Also test single headers, refusals at compile time and packaging" OFF)
if(ODEINT_PHASELAG_BUILD_RULES)
  add_subdirectory(build_rules)
endif()
