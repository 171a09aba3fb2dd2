add_subdirectory(paper)
if(ODEINT_PHASELAG_BENCHMARK)
  add_subdirectory(benchmark)
endif()
