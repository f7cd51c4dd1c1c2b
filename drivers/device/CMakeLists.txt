add_program(errand-device robot errand_driver errand_mqtt)
