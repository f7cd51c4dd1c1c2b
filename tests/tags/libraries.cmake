target_link_libraries(test_tags PRIVATE errand-robot-parts errand-simulator-parts)
