add_subdirectory(paper)
