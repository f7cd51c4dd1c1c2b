# OpenCV's video reader loads some 200 libraries, so it has a program of its own that only a video starts.
find_library(OPENCV_VIDEOIO opencv_videoio REQUIRED)
set(video_main ${CMAKE_CURRENT_LIST_DIR}/video/main.cpp)
add_executable(errand-video ${video_main})
target_link_libraries(errand-video PRIVATE ${OPENCV_VIDEOIO} errand_opencv)
install(TARGETS errand-video COMPONENT tools)

get_target_property(other_sources errand_cli SOURCES)
list(REMOVE_ITEM other_sources ${video_main})
set_target_properties(errand_cli PROPERTIES SOURCES "${other_sources}")
add_dependencies(errand_cli errand-video)
