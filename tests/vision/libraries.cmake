target_link_libraries(test_vision PRIVATE PkgConfig::highway)  # to choose the instruction set
target_link_libraries(test_vision PRIVATE errand-simulator-parts)
