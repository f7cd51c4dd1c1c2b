add_program(errand-vda5050 robot errand_driver errand_mqtt)
