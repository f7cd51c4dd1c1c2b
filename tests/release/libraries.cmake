# The library of a throw-away next release, for test_upgrade.py. Only the file that holds the version is compiled again.
math(EXPR next_minor "${PROJECT_VERSION_MINOR} + 1")
set(PROJECT_VERSION ${PROJECT_VERSION_MAJOR}.${next_minor}.0)
set(next ${PROJECT_BINARY_DIR}/next_version)
configure_file(${PROJECT_SOURCE_DIR}/control/errand_version.h.in ${next}/errand_version.h)
configure_file(${PROJECT_SOURCE_DIR}/control/errand.control.in ${next}/errand.control @ONLY)

add_library(errand_next MODULE ${PROJECT_SOURCE_DIR}/extension/pg/catalog.cpp $<TARGET_OBJECTS:errand_extension>
            "$<FILTER:$<TARGET_OBJECTS:errand_pg>,EXCLUDE,/catalog\\.cpp>")
target_include_directories(errand_next BEFORE PRIVATE ${next})
target_include_directories(errand_next SYSTEM PRIVATE ${PG_SERVER_INCLUDE_DIR})
target_compile_options(errand_next PRIVATE $<TARGET_PROPERTY:errand_pg,COMPILE_OPTIONS>)
target_link_libraries(errand_next PRIVATE errand_lib)
set_target_properties(errand_next PROPERTIES PREFIX "" OUTPUT_NAME errand LIBRARY_OUTPUT_DIRECTORY ${next})
add_dependencies(errand_next errand_extension)
