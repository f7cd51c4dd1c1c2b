file(GLOB shared_sources CONFIGURE_DEPENDS protocol/*.cpp control/*.cpp)
add_library(errand_driver STATIC ${shared_sources})
target_link_libraries(errand_driver PUBLIC errand_program)

file(GLOB programs CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(program ${programs})
  cmake_path(GET program PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
