file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(errand_connection STATIC ${sources})
target_link_libraries(errand_connection PRIVATE PkgConfig::libpq)
