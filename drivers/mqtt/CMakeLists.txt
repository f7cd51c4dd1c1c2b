pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET GLOBAL libmosquitto)
find_package(Threads REQUIRED)
add_library(errand_mqtt STATIC broker.cpp broker_flags.cpp)
target_link_libraries(errand_mqtt PUBLIC errand_program PkgConfig::mosquitto Threads::Threads)
