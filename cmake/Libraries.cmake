find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(libpq REQUIRED IMPORTED_TARGET GLOBAL libpq)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET GLOBAL libhwy)
pkg_check_modules(eigen REQUIRED IMPORTED_TARGET GLOBAL eigen3)
pkg_check_modules(icu REQUIRED IMPORTED_TARGET GLOBAL icu-uc)

# Debian ships OpenCV's CMake files only with all of OpenCV, which brings in hundreds of packages.
find_path(OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE opencv_core REQUIRED)
find_library(OPENCV_IMGPROC opencv_imgproc REQUIRED)
add_library(errand_opencv INTERFACE)
target_include_directories(errand_opencv SYSTEM INTERFACE ${OPENCV_INCLUDE_DIR})
target_link_libraries(errand_opencv INTERFACE ${OPENCV_IMGPROC} ${OPENCV_CORE})
