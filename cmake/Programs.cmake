# A program made of all the sources under the current folder. Plugins register themselves, so the objects are
# linked in directly. Tests link the archive NAME-parts, and get only the files that they use.
function(add_program name component)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${name}-objects OBJECT ${sources})
  target_link_libraries(${name}-objects PUBLIC ${ARGN})
  add_executable(${name})
  target_link_libraries(${name} PRIVATE ${name}-objects)
  add_library(${name}-parts STATIC EXCLUDE_FROM_ALL "$<FILTER:$<TARGET_OBJECTS:${name}-objects>,EXCLUDE,/main\\.cpp>")
  target_link_libraries(${name}-parts PUBLIC ${ARGN})
  install(TARGETS ${name} COMPONENT ${component})
endfunction()
