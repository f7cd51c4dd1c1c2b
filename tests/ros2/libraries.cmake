# The tests' robot speaks through Fast DDS, which the driver does not use.
find_library(FASTRTPS NAMES fastdds fastrtps)
find_library(FASTCDR fastcdr)
if(FASTRTPS AND FASTCDR)
  add_executable(fast_dds_node ${CMAKE_CURRENT_LIST_DIR}/fast_dds_node.cpp)
  # Fast DDS 2.9 deletes its own readers by the wrong size, which AddressSanitizer would report.
  target_compile_options(fast_dds_node PRIVATE -O0 -fno-sanitize=all)
  target_link_options(fast_dds_node PRIVATE -fno-sanitize=all)
  target_link_libraries(fast_dds_node PRIVATE ${FASTRTPS} ${FASTCDR} pthread)
  set_target_properties(fast_dds_node PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test_programs)
  add_dependencies(core_tests fast_dds_node)
endif()
