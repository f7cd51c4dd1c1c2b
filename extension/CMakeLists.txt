# Only pg/ can see PostgreSQL's headers.
file(GLOB_RECURSE pg_sources CONFIGURE_DEPENDS pg/*.cpp)
add_library(errand_pg OBJECT ${pg_sources})
target_include_directories(errand_pg SYSTEM PRIVATE ${PG_SERVER_INCLUDE_DIR})
target_compile_options(errand_pg PRIVATE -fno-strict-aliasing -fwrapv)
target_link_libraries(errand_pg PUBLIC errand_lib)

# stage/ mirrors an installation, which is what Debian's extension_destdir setting expects.
set(stage ${PROJECT_BINARY_DIR}/stage)
file(GLOB_RECURSE function_sources CONFIGURE_DEPENDS functions/*.cpp)
add_library(errand_extension MODULE ${function_sources})
target_link_libraries(errand_extension PRIVATE errand_pg errand_lib)
set_target_properties(errand_extension PROPERTIES PREFIX "" OUTPUT_NAME errand
                      LIBRARY_OUTPUT_DIRECTORY ${stage}${PG_LIBRARY_DIR})

add_library(errand_rooms MODULE room_finder/room_finder.cpp
            "$<FILTER:$<TARGET_OBJECTS:errand_pg>,INCLUDE,/magic\\.cpp>")
target_link_libraries(errand_rooms PRIVATE errand_lib)
set_target_properties(errand_rooms PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${stage}${PG_LIBRARY_DIR})

set(script_dir ${stage}${PG_SHARE_DIR}/extension)
configure_file(../control/errand.control.in ${script_dir}/errand.control @ONLY)
file(GLOB_RECURSE sql_sources CONFIGURE_DEPENDS ../migrations/*.sql ../sql/*.sql)
file(CONFIGURE OUTPUT sql_sources.txt CONTENT "${sql_sources}")  # notices a removed file
add_custom_command(
  OUTPUT ${script_dir}/errand--${PROJECT_VERSION}.sql
  COMMAND ${PROJECT_SOURCE_DIR}/scripts/join-sql.sh ${PROJECT_SOURCE_DIR} ${script_dir}
  DEPENDS ${sql_sources} ../scripts/join-sql.sh ${CMAKE_CURRENT_BINARY_DIR}/sql_sources.txt)
add_custom_target(errand_sql DEPENDS ${script_dir}/errand--${PROJECT_VERSION}.sql)
add_dependencies(errand_extension errand_rooms errand_sql)

install(TARGETS errand_extension errand_rooms LIBRARY DESTINATION ${PG_LIBRARY_DIR} COMPONENT extension)
install(DIRECTORY ${script_dir}/ DESTINATION ${PG_SHARE_DIR}/extension COMPONENT extension)
