find_package(GTest)
find_library(RAPIDCHECK rapidcheck)
if(NOT GTest_FOUND OR NOT RAPIDCHECK)
  return()
endif()

# A program for each folder of core/, so that one subject can be built and run alone.
add_custom_target(core_tests)
file(GLOB subjects CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/core core/*)
foreach(subject ${subjects})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/${subject}/*.cpp)
  if(sources)
    add_executable(test_${subject} ${sources})
    target_compile_options(test_${subject} PRIVATE -O0)
    target_link_libraries(test_${subject} PRIVATE errand_core GTest::gtest_main GTest::gmock ${RAPIDCHECK})
    set_target_properties(test_${subject} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/core_tests)
    add_dependencies(core_tests test_${subject})
    # A subject that needs more than core says so here.
    include(core/${subject}/libraries.cmake OPTIONAL)
  endif()
endforeach()

include(system/next_version.cmake)
