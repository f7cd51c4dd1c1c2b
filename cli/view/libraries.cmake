pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(openssl REQUIRED IMPORTED_TARGET openssl)
target_link_libraries(errand_cli PRIVATE PkgConfig::httplib PkgConfig::openssl)

# The page is compiled into the program, so that it needs no files at run time.
file(GLOB page_files CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/page/*)
find_path(LEAFLET_DIR leaflet.min.js PATHS /usr/share/javascript/leaflet REQUIRED)
list(APPEND page_files ${LEAFLET_DIR}/leaflet.min.js ${LEAFLET_DIR}/leaflet.css)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
set(page_entries "")
foreach(page_file ${page_files})
  get_filename_component(name ${page_file} NAME)
  file(READ ${page_file} content)
  string(APPEND page_entries "{\"/${name}\", R\"page(${content})page\"sv},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/view_page.inc CONTENT "@page_entries@" @ONLY)

# These only pass text between the browser and the database, and optimising them takes long.
file(GLOB web_sources view/*.cpp serve/*.cpp)
set_source_files_properties(${web_sources} PROPERTIES COMPILE_OPTIONS -O0)
