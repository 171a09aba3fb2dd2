# The programs behind example/run.sh.
add_custom_target(paper)
set(reference_step_options --quick)
set(resonance_bands_options --quick)
foreach(name efficiency analysis reference_step resonance_bands)
  add_program(paper_${name} quick_to_run ${name}.cpp)
  set_target_properties(paper_${name} PROPERTIES OUTPUT_NAME ${name})
  add_dependencies(paper paper_${name})
  add_test(NAME paper/${name} COMMAND paper_${name} ${${name}_options})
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
