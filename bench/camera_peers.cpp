// What bench/camera.py compares errand with. Prints median processor seconds, on one thread.
// Usage: camera_peers template WINDOW <floats    cv::matchTemplate on four floats a frame
//        camera_peers memory BYTES               one pass over that much memory
#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <functional>
#include <numeric>
#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

namespace {

double median_seconds(const std::function<void()>& work) {
  std::array<double, 21> times{};
  for (double& time : times) {
    const std::clock_t start = std::clock();
    work();
    time = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

// OpenCV has no sum of absolute differences, so this is its squared one, in the quickest of three layouts.
double time_match_template(int window) {
  cv::setNumThreads(0);
  cv::Mat frames;
  for (cv::Mat frame(1, 4, CV_32F); std::fread(frame.data, sizeof(float), 4, stdin) == 4;)
    frames.push_back(frame);
  const cv::Mat part = frames.rowRange(frames.rows / 2, frames.rows / 2 + window).clone();
  const auto time = [](const cv::Mat& route, const cv::Mat& drive) {
    cv::Mat errors;
    return median_seconds([&] {
      double least = 0;
      cv::Point at;
      cv::matchTemplate(route, drive, errors, cv::TM_SQDIFF);
      cv::minMaxLoc(errors, &least, nullptr, &at);
    });
  };
  return std::min(
      {time(frames, part), time(frames.t(), part.t()), time(frames.reshape(4, 1), part.reshape(4, 1))});
}

double time_memory_pass(size_t bytes) {
  const std::vector<uint64_t> words(bytes / sizeof(uint64_t), bytes);
  [[maybe_unused]] volatile uint64_t sum = 0;
  return median_seconds([&] { sum = std::accumulate(words.begin(), words.end(), uint64_t{sum}); });
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) return 2;
  const bool memory = std::string(argv[1]) == "memory";
  std::printf("%g\n",
              memory ? time_memory_pass(std::stoul(argv[2])) : time_match_template(std::stoi(argv[2])));
} catch (const std::exception& error) {
  std::fprintf(stderr, "camera_peers: %s\n", error.what());
  return 1;
}
