# connection/ and program/ do I/O, and are never linked into the server.
file(GLOB connection_sources CONFIGURE_DEPENDS connection/*.cpp)
add_library(errand_connection STATIC ${connection_sources})
target_link_libraries(errand_connection PRIVATE PkgConfig::libpq)

file(GLOB program_sources CONFIGURE_DEPENDS program/*.cpp)
add_library(errand_program STATIC ${program_sources})
target_link_libraries(errand_program PUBLIC errand_lib errand_connection)

# A static library, so that each program takes only the files that it uses.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${connection_sources} ${program_sources})
add_library(errand_lib STATIC ${sources})
target_link_libraries(errand_lib PUBLIC fmt::fmt PkgConfig::eigen PRIVATE errand_opencv PkgConfig::highway
                      PkgConfig::icu)

# At -O2, GCC 12 does not vectorise the loops over a row of gaps.
set_source_files_properties(grid/clearance.cpp PROPERTIES COMPILE_OPTIONS -O3)
