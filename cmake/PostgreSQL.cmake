set(PG_CONFIG pg_config CACHE STRING "The pg_config of the server to build for")

function(ask_pg_config variable flag)
  execute_process(COMMAND ${PG_CONFIG} ${flag} OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE
                  RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "Cannot run ${PG_CONFIG}. Install the server's development package or set PG_CONFIG.")
  endif()
  set(${variable} ${answer} PARENT_SCOPE)
endfunction()

ask_pg_config(PG_SERVER_INCLUDE_DIR --includedir-server)
ask_pg_config(PG_LIBRARY_DIR --pkglibdir)
ask_pg_config(PG_SHARE_DIR --sharedir)
ask_pg_config(PG_BIN_DIR --bindir)

# The scripts start servers of the version that was built for.
file(WRITE ${PROJECT_BINARY_DIR}/pg_bindir "${PG_BIN_DIR}\n")
# The Makefile keeps to this server until it is given another.
file(WRITE ${PROJECT_BINARY_DIR}/pg_config "${PG_CONFIG}\n")
