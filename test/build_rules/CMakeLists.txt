# Every header of the folders with public names compiles alone; .ci/run tries the others. Linking
# them all, with the two umbrella headers that include them again, shows that none defines a symbol twice.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/include
     ${PROJECT_SOURCE_DIR}/include/*.hpp)
list(FILTER headers INCLUDE REGEX "^odeint_phaselag/((method|stepper)/)?[a-z_]+.hpp$|/radial/(problem|phase_shift|resonances)")
add_executable(headers_alone misuse.cpp)
target_link_libraries(headers_alone PRIVATE program_settings)
foreach(header IN LISTS headers)
  string(MAKE_C_IDENTIFIER ${header} name)
  file(GENERATE OUTPUT ${name}.cpp CONTENT "#include <${header}>\n")
  target_sources(headers_alone PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
endforeach()
add_test(NAME build_rules/headers_alone COMMAND headers_alone)
add_custom_target(build_rules DEPENDS headers_alone)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()
get_target_property(boost Boost::headers INTERFACE_INCLUDE_DIRECTORIES)
set(compile ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -I${PROJECT_SOURCE_DIR}/include
    -I${boost} ${CMAKE_CURRENT_SOURCE_DIR}/misuse.cpp)

function(add_refusal name option words)
  add_test(NAME build_rules/${name} COMMAND ${compile} ${option})
  set_tests_properties(build_rules/${name} PROPERTIES
    PASS_REGULAR_EXPRESSION "error:[^\n]*odeint_phaselag: [^\n]*${words}")
endfunction()
add_refusal(too_many_fits -DMISUSE_FITTED "half the number of steps")
add_refusal(bad_frequency -DMISUSE_FREQUENCY "the frequency must be a number")
add_refusal(integer_state -DMISUSE_STATE "real or complex numbers")
add_refusal(pair_for_flat -DMISUSE_PAIR "namespace partitioned")
add_refusal(flat_for_pair -DMISUSE_SYSTEM "outside namespace partitioned")
add_refusal(mixed_storage -DMISUSE_ORDER "row-major and column-major")
add_refusal(integer_time -DMISUSE_TIME "Time must be")
add_refusal(own_checker -DMISUSE_CHECKER "error checker")
add_refusal(fast_math -ffast-math "-ffast-math")

# Options that the library must withstand. The program is run, since they change its arithmetic.
function(add_option_test name)
  add_executable(${name} arithmetic.cpp)
  target_link_libraries(${name} PRIVATE program_settings)
  target_compile_options(${name} PRIVATE ${ARGN})
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  add_dependencies(build_rules ${name})
  add_test(NAME build_rules/${name} COMMAND ${name})
endfunction()
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  add_option_test(fast_math_remedy -O2 -fno-exceptions -ffast-math -fno-finite-math-only)
else()
  add_option_test(fast_math_remedy -fno-exceptions -ffast-math -fno-associative-math -fno-finite-math-only)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|i.86")
    add_option_test(x87 -mfpmath=387)
  endif()
endif()

# One program of two files, of which only one is built for this processor.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  add_library(native_part OBJECT mixed_targets.cpp)
  target_link_libraries(native_part PRIVATE program_settings)
  target_compile_options(native_part PRIVATE -march=native -DNATIVE_PART)
  set_target_properties(native_part PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  add_executable(mixed_targets mixed_targets.cpp $<TARGET_OBJECTS:native_part>)
  target_link_libraries(mixed_targets PRIVATE program_settings)
  add_dependencies(build_rules mixed_targets)
  add_test(NAME build_rules/mixed_targets COMMAND mixed_targets)
endif()

foreach(way installed fetched bare)
  add_test(NAME build_rules/${way} COMMAND ${CMAKE_COMMAND} -DWAY=${way}
           -DSOURCE=${PROJECT_SOURCE_DIR} -DCOMPILER=${CMAKE_CXX_COMPILER} -DBOOST=${boost}
           -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging.cmake)
endforeach()
