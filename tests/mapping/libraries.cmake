target_link_libraries(test_mapping PRIVATE errand-robot-parts)
