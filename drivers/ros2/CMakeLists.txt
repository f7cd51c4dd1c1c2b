enable_language(C)
pkg_check_modules(cyclonedds REQUIRED IMPORTED_TARGET GLOBAL CycloneDDS)
find_program(IDLC idlc REQUIRED)
find_package(Threads REQUIRED)

# Without XTypes' type information (-t), so that topics match by the type's name alone, as they do in ROS 2.
set(generated ${PROJECT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${generated}/ros_messages.c ${generated}/ros_messages.h
  COMMAND ${IDLC} -t -f case-sensitive -W no-implicit-extensibility -o ${generated}
          ${CMAKE_CURRENT_SOURCE_DIR}/ros_messages.idl
  DEPENDS ros_messages.idl)
add_library(errand_ros_messages STATIC ${generated}/ros_messages.c)
target_compile_options(errand_ros_messages PRIVATE -w)
target_link_libraries(errand_ros_messages PUBLIC PkgConfig::cyclonedds)

add_program(errand-ros2 ros2 errand_driver errand_ros_messages Threads::Threads)
