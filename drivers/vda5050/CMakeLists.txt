pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET GLOBAL libmosquitto)
add_program(errand-vda5050 robot errand_driver PkgConfig::mosquitto)
