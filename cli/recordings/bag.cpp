#include "cli/recordings/bag.h"

#include <filesystem>

#include "cli/recordings/bag_folder.h"

namespace errand::cli {
namespace {

// 0 for a pipe.
size_t size_of_file(const std::string& path) {
  std::error_code no_size;
  const size_t size = std::filesystem::file_size(path, no_size);
  return no_size ? 0 : size;
}

}  // namespace

bool starts_as_bag(ByteStream& file) {
  const std::string_view start = file.peek(kSqliteMagic.size());
  return start.starts_with(kRos1Magic) || start.starts_with(kMcapMagic) || start.starts_with(kSqliteMagic);
}

bool is_bag(const std::string& path) {
  return is_bag_folder(path) || (size_of_file(path) > 0 && starts_as_bag(*open_unpacked(path)));
}

Bag::Bag(const std::string& path, MessageTypes wanted)
    : path_(path),
      topics_(path, std::move(wanted)),
      files_(is_bag_folder(path) ? files_of_bag(path) : std::vector{path}) {
  size_t bytes = 0;
  for (const std::string& file : files_) bytes += size_of_file(file);
  progress_.emplace("reading the bag, MiB", bytes / kMebibyte);
}

Bag::Bag(std::unique_ptr<ByteStream> file, MessageTypes wanted)
    : path_(file->path()), topics_(path_, std::move(wanted)), files_{path_}, pipe_(std::move(file)) {
  progress_.emplace("reading the bag, MiB", 0);
}

std::optional<Message> Bag::next() {
  while (finished_files_ < files_.size()) {
    std::optional<Message> message = next_of_file();
    if (!message) {
      file_.reset();
      finished_bytes_ += size_of_file(files_[finished_files_++]);
      continue;
    }
    show_progress();
    if (message->topic == nullptr) continue;
    ++message->topic->messages;
    if (!message->topic->wanted) continue;
    message->data = unpack(*message);
    return message;
  }
  progress_.reset();
  return std::nullopt;
}

std::optional<Message> Bag::next_of_file() {
  try {
    if (!file_) open_file();
    return file_->next();
  } catch (const CutShort&) {
    warn_cut_off(files_[finished_files_]);
    cut_off_ = true;
    return std::nullopt;
  }
}

void Bag::open_file() {
  std::unique_ptr<ByteStream> file = pipe_ ? std::move(pipe_) : open_unpacked(files_[finished_files_]);
  const std::string_view start = file->peek(kSqliteMagic.size());
  // A recorder that dies just after a split leaves an empty file.
  if (start.size() < kSqliteMagic.size()) throw file->cut_short();
  if (!starts_as_bag(*file)) throw file_error(file->path(), 0, "this is not a ROS bag");
  const auto open = start.starts_with(kRos1Magic)   ? open_ros1_bag
                    : start.starts_with(kMcapMagic) ? open_mcap
                                                    : open_sqlite_bag;
  file_ = open(std::move(file), topics_);
}

void Bag::show_progress() {
  if (!progress_->is_due()) return;
  const size_t mebibytes = std::max((finished_bytes_ + file_->file_offset()) / kMebibyte, shown_mebibytes_);
  progress_->advance(mebibytes - shown_mebibytes_);
  shown_mebibytes_ = mebibytes;
}

// ROS 2 can pack each message by itself. One that is not packed starts with a zero.
std::string_view Bag::unpack(const Message& message) {
  if (message.topic->encoding != "cdr" || message.data.starts_with('\0')) return message.data;
  unpacked_.clear();
  read_rest(*unpacked(stream_of(message.data, message.topic->where)), message.topic->where, kLargestRecord,
            unpacked_);
  return unpacked_;
}

}  // namespace errand::cli
