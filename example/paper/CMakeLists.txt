# The programs behind example/run.sh.
add_custom_target(paper)
foreach(name efficiency analysis reference_step resonance_bands)
  add_executable(paper_${name} ${name}.cpp)
  set_target_properties(paper_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(paper_${name} PRIVATE program_settings)
  target_precompile_headers(paper_${name} REUSE_FROM precompiled_odeint)
  add_dependencies(paper paper_${name})
  add_test(NAME paper/${name} COMMAND paper_${name})
  set_tests_properties(paper/${name} PROPERTIES FIXTURES_SETUP paper_data)
endforeach()
set_tests_properties(paper/efficiency PROPERTIES
  PASS_REGULAR_EXPRESSION "phase_fitted8_d3 +50000 +50[0-9]+ +9\\.2")

find_program(GNUPLOT gnuplot)
if(GNUPLOT)
  add_test(NAME paper/figures COMMAND ${GNUPLOT} ${PROJECT_SOURCE_DIR}/example/style.gp
           ${CMAKE_CURRENT_SOURCE_DIR}/figures.gp)
  set_tests_properties(paper/figures PROPERTIES FIXTURES_REQUIRED paper_data)
endif()
