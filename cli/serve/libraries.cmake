# Logging in asks libpq how the server authenticated. Tokens come from OpenSSL, which view/ links.
target_link_libraries(errand_cli PRIVATE PkgConfig::libpq)
