# Logging in asks libpq how the server authenticated, and tokens come from OpenSSL.
pkg_check_modules(openssl REQUIRED IMPORTED_TARGET openssl)
target_link_libraries(errand_cli PRIVATE PkgConfig::openssl)
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/login.cpp PROPERTIES INCLUDE_DIRECTORIES "${libpq_INCLUDE_DIRS}")
