target_link_libraries(test_sketch PRIVATE errand-robot-parts errand-simulator-parts)
