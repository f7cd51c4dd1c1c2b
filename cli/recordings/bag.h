#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/io/console.h"
#include "cli/recordings/bag_file.h"

namespace errand::cli {

// Whether this is a ROS bag by its content, a folder with the files of one, or such a folder's metadata.yaml.
bool is_bag(const std::string& path);
bool starts_as_bag(ByteStream& file);

// A ROS 1 or ROS 2 recording, in one file or several. It is read once, in the order in which it is stored.
class Bag {
 public:
  Bag(const std::string& path, MessageTypes wanted);
  // For a pipe, which cannot be opened twice.
  Bag(std::unique_ptr<ByteStream> file, MessageTypes wanted);
  Bag(const Bag&) = delete;
  Bag& operator=(const Bag&) = delete;

  // The next message of a wanted type. Shows a progress bar, and warns of a file that is cut off.
  std::optional<Message> next();

  const std::string& path() const { return path_; }
  // These two are final once next() has given nothing.
  const Topics& topics() const { return topics_; }
  bool cut_off() const { return cut_off_; }

 private:
  std::optional<Message> next_of_file();
  void open_file();
  void show_progress();
  std::string_view unpack(const Message& message);

  std::string path_;
  Topics topics_;
  std::vector<std::string> files_;
  size_t finished_files_ = 0;
  size_t finished_bytes_ = 0;
  std::unique_ptr<ByteStream> pipe_;
  std::unique_ptr<BagFile> file_;
  std::optional<Progress> progress_;
  size_t shown_mebibytes_ = 0;
  std::string unpacked_;
  bool cut_off_ = false;
};

}  // namespace errand::cli
