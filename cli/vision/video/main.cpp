// Decodes a video for errand. It prints the number of frames that the file claims, on a line, and then
// for each frame a line "WIDTH HEIGHT" and its grey pixels.
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>

namespace {

// OpenCV 4.6 turns a phone's upright video the wrong way (https://github.com/opencv/opencv/issues/22088).
bool comes_upside_down(const cv::VideoCapture& video) {
  return cv::getVersionMajor() == 4 && cv::getVersionMinor() == 6 &&
         cvRound(video.get(cv::CAP_PROP_ORIENTATION_META)) % 180 == 90;
}

bool print_frames(const std::string& path) {
  // A playlist may name addresses as well as files.
  setenv("OPENCV_FFMPEG_CAPTURE_OPTIONS", "protocol_whitelist;file", 1);
  setenv("OPENCV_FFMPEG_LOGLEVEL", "-8", 0);
  cv::VideoCapture video(std::filesystem::absolute(path).string(), cv::CAP_FFMPEG);
  if (!video.isOpened()) return false;
  video.set(cv::CAP_PROP_ORIENTATION_AUTO, 1);
  const bool upside_down = comes_upside_down(video);
  std::printf("%.0f\n", std::clamp(video.get(cv::CAP_PROP_FRAME_COUNT), 0.0, 1e9));
  cv::Mat grey;
  for (cv::Mat colour; video.read(colour);) {
    cv::cvtColor(colour, grey, cv::COLOR_BGR2GRAY);
    if (upside_down) cv::rotate(grey, grey, cv::ROTATE_180);
    std::printf("%d %d\n", grey.cols, grey.rows);
    if (std::fwrite(grey.data, 1, grey.total(), stdout) != grey.total()) return false;
  }
  return std::fflush(stdout) == 0;
}

}  // namespace

int main(int argc, char** argv) {
  const bool wants_help = argc == 2 && std::string_view(argv[1]) == "--help";
  if (argc != 2 || wants_help) {
    std::fputs(
        "Decodes a video for errand teach and errand localize.\n\nExample:\n  errand-video drive.mp4 "
        ">frames\n",
        wants_help ? stdout : stderr);
    return wants_help ? 0 : 2;
  }
  try {
    return print_frames(argv[1]) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "errand-video: %s\n", error.what());
    return 1;
  }
}
