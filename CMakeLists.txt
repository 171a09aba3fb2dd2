cmake_minimum_required(VERSION 3.16)
project(odeint_phaselag VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Phase-fitted symmetric multistep methods for Boost.Odeint")

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# CMake's own FindBoost also finds a bare directory of headers; where it is gone, Boost's package
# file takes over.
if(NOT TARGET Boost::headers)
  find_package(Boost 1.74 REQUIRED)
endif()

add_library(odeint_phaselag INTERFACE)
add_library(odeint_phaselag::odeint_phaselag ALIAS odeint_phaselag)
target_compile_features(odeint_phaselag INTERFACE cxx_std_17)
target_link_libraries(odeint_phaselag INTERFACE Boost::headers)
target_include_directories(odeint_phaselag INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/odeint_phaselag)
set(package_file ${PROJECT_BINARY_DIR}/package/odeint_phaselag-config)
file(WRITE ${package_file}.cmake [[
include(CMakeFindDependencyMacro)
find_dependency(Boost 1.74)
include("${CMAKE_CURRENT_LIST_DIR}/odeint_phaselag-targets.cmake")
]])
write_basic_package_version_file(${package_file}-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS odeint_phaselag EXPORT odeint_phaselag-targets)
install(EXPORT odeint_phaselag-targets NAMESPACE odeint_phaselag:: DESTINATION ${package_dir})
install(FILES ${package_file}.cmake ${package_file}-version.cmake DESTINATION ${package_dir})

# A project that includes this one gets the target alone, whatever its own BUILD_TESTING says.
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  option(BUILD_TESTING "Build the tests and examples" ON)
  option(ODEINT_PHASELAG_BENCHMARK "Build the benchmark (needs Google Benchmark and GSL)" OFF)
  if(BUILD_TESTING)
    enable_testing()
    include(test/programs.cmake)
    add_subdirectory(example)
    add_subdirectory(test)
  endif()
endif()
