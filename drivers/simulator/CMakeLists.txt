add_program(errand-simulator robot errand_driver)
