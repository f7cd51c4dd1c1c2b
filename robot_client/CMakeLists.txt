function(robot_sources variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

robot_sources(shared_sources program protocol site)
add_library(errand_robot_shared STATIC ${shared_sources})
target_link_libraries(errand_robot_shared PUBLIC errand_core errand_connection)

# Plugins register themselves, so their files are linked in directly and not through a library.
robot_sources(client_sources client navigation tasks modes)
add_executable(errand-robot ${client_sources})
target_link_libraries(errand-robot PRIVATE errand_robot_shared)

robot_sources(simulator_sources simulator)
add_executable(errand-simulator ${simulator_sources})
target_link_libraries(errand-simulator PRIVATE errand_robot_shared)

robot_sources(vda5050_sources vda5050)
pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET libmosquitto)
add_executable(errand-vda5050 ${vda5050_sources})
target_link_libraries(errand-vda5050 PRIVATE errand_robot_shared PkgConfig::mosquitto)

install(TARGETS errand-robot errand-simulator errand-vda5050 COMPONENT robot)
