add_executable(camera_peers camera_peers.cpp)
target_link_libraries(camera_peers PRIVATE errand_opencv)
# A peer gets the best code that this processor can run.
target_compile_options(camera_peers PRIVATE -O3 -march=native)
