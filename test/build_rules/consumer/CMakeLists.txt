# A user's project. packaging.cmake copies it out of the checkout and builds it there.
cmake_minimum_required(VERSION 3.16)
project(consumer CXX)
include(CTest)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(odeint_phaselag GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(odeint_phaselag)
else()
  find_package(odeint_phaselag REQUIRED)
endif()

add_executable(pendulum pendulum.cpp)
target_link_libraries(pendulum PRIVATE odeint_phaselag::odeint_phaselag)
