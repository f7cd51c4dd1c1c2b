target_link_libraries(test_search PRIVATE errand-robot-parts)
