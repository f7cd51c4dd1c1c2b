target_compile_options(test_grid PRIVATE -O1)  # the reference searches are slow without it
