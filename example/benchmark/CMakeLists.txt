# The programs behind run.sh. They are too slow for CTest, and assert no times.
find_package(benchmark REQUIRED)
find_package(GSL REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
add_custom_target(benchmarks)

function(add_benchmark name source options)
  add_executable(${name} ${source})
  target_compile_options(${name} PRIVATE ${options})
  target_link_libraries(${name} PRIVATE program_settings benchmark::benchmark ${ARGN})
  add_dependencies(benchmarks ${name})
endfunction()

set(tuned -O3 -march=native)
add_benchmark(targets targets.cpp "${tuned}")
add_benchmark(targets_O2 targets.cpp -O2)
add_benchmark(tolerance tolerance.cpp "${tuned}")
add_benchmark(work_precision work_precision.cpp "${tuned}" GSL::gsl)
add_benchmark(scaling scaling.cpp "${tuned}" OpenMP::OpenMP_CXX)
add_benchmark(ranks ranks.cpp "${tuned}" Boost::mpi MPI::MPI_CXX)
set_target_properties(targets_O2 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_benchmark(radial radial.cpp "${tuned}")
add_benchmark(radial_O2 radial.cpp -O2)
set_target_properties(radial_O2 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_benchmark(coupled coupled.cpp "${tuned}" Eigen3::Eigen)

# run.sh times the compilation of this one. The target only gives clang-tidy its options.
add_executable(small_program EXCLUDE_FROM_ALL small_program.cpp)
target_link_libraries(small_program PRIVATE program_settings)
