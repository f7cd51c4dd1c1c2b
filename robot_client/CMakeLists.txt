add_program(errand-robot robot errand_driver)
