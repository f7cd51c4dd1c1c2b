#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <utility>

#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/vision/frame_source.h"
#include "lib/program/sibling.h"

namespace errand::cli {
namespace {

// Reads what errand-video prints.
class VideoFile : public FrameSource {
 public:
  explicit VideoFile(std::string path) : path_(std::move(path)) {
    start_decoder();
    const std::vector<size_t> claimed = read_numbers();
    if (!claimed.empty()) expected_ = claimed[0];
  }
  VideoFile(const VideoFile&) = delete;
  VideoFile& operator=(const VideoFile&) = delete;
  ~VideoFile() override {
    if (decoder_ == 0) return;
    kill(decoder_, SIGKILL);
    waitpid(decoder_, nullptr, 0);
  }

  size_t expected() const override { return expected_; }
  std::string name() const override { return fmt::format("{}, frame {}", path_, read_ - 1); }

  std::optional<GreyImage> next() override {
    if (const std::vector<size_t> size = read_numbers(); size.size() == 2) {
      GreyImage image{
          static_cast<int>(size[0]), static_cast<int>(size[1]), std::vector<uint8_t>(size[0] * size[1]), {}};
      if (std::fread(image.grey.data(), image.grey.size(), 1, output_.get()) == 1) {
        ++read_;
        return image;
      }
    }
    finish();
    return std::nullopt;
  }

 private:
  void start_decoder() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
    output_.reset(fdopen(ends[0], "r"));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    std::string program = errand::program::sibling_program("errand-video");
    std::string file = std::filesystem::absolute(path_);
    const std::array<char*, 3> words = {program.data(), file.data(), nullptr};
    const int failure = posix_spawnp(&decoder_, program.c_str(), &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (failure != 0) throw std::system_error(failure, std::generic_category(), "cannot start " + program);
  }

  std::vector<size_t> read_numbers() {
    std::array<char, 64> line{};
    std::vector<size_t> numbers;
    if (std::fgets(line.data(), line.size(), output_.get()) == nullptr) return numbers;
    for (const auto word : split_words(trim(line.data()))) numbers.push_back(std::stoul(std::string(word)));
    return numbers;
  }

  void finish() {
    int status = 0;
    output_.reset();
    waitpid(std::exchange(decoder_, 0), &status, 0);
    if (read_ == 0) throw file_error(path_, 0, "not a video that can be read, nor a folder of images");
    if (status != 0) throw file_error(path_, 0, "the decoder failed after " + counted(read_, "frame"));
    // Some formats only estimate their length.
    if (read_ + 1 < expected_) {
      warn(fmt::format("{}: it claims {} frames but has {}; it may be cut short", path_, expected_, read_));
    }
  }

  std::string path_;
  std::unique_ptr<FILE, int (*)(FILE*)> output_{nullptr, std::fclose};
  pid_t decoder_ = 0;
  size_t expected_ = 0;
  size_t read_ = 0;
};

}  // namespace

std::unique_ptr<FrameSource> open_video(const std::string& path) {
  return std::make_unique<VideoFile>(path);
}

}  // namespace errand::cli
