find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET GLOBAL yaml-cpp)
pkg_check_modules(magick REQUIRED IMPORTED_TARGET GLOBAL GraphicsMagick)
pkg_check_modules(bags REQUIRED IMPORTED_TARGET GLOBAL liblz4 libzstd sqlite3)

# Readers and writers of files. They need no database, so tests and fuzzers link them too.
file(GLOB_RECURSE file_sources CONFIGURE_DEPENDS io/*.cpp formats/*.cpp recordings/*.cpp)
add_library(errand_files STATIC ${file_sources})
target_link_libraries(errand_files PUBLIC errand_lib
                      PRIVATE PkgConfig::icu ZLIB::ZLIB nlohmann_json::nlohmann_json PkgConfig::yaml PkgConfig::magick
                              BZip2::BZip2 PkgConfig::bags PkgConfig::eigen)

# Commands register themselves, so they are linked as objects: an archive would drop them.
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM command_sources ${file_sources})
add_executable(errand_cli ${command_sources})
set_target_properties(errand_cli PROPERTIES OUTPUT_NAME errand)
target_link_libraries(errand_cli PRIVATE errand_files errand_connection)
# Parsing a command line takes no time, and optimising CLI11 takes long.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
install(TARGETS errand_cli COMPONENT tools)
install(DIRECTORY ../docs ../examples TYPE DOC USE_SOURCE_PERMISSIONS COMPONENT tools)
install(FILES ../README.md ../CHANGELOG.md TYPE DOC COMPONENT tools)

# A subject that needs more libraries says so here.
file(GLOB subject_libraries CONFIGURE_DEPENDS */libraries.cmake)
foreach(libraries ${subject_libraries})
  include(${libraries})
endforeach()
