#pragma once

#include <cstdint>
#include <istream>
#include <optional>
#include <string>

namespace errand::cli {

// A row of a ROS 2 bag's table of messages.
struct MessageRow {
  int64_t id = 0;
  int64_t topic = 0;
  int64_t nanoseconds = 0;
  std::string_view data;
};

// Finds the rows in the leaf pages of an SQLite file (https://sqlite.org/fileformat2.html). SQLite itself
// cannot once the file is cut off, because the inner pages that lead to the leaves come after them.
class SqlitePages {
 public:
  // `file` must outlive this, and `path` is for messages.
  SqlitePages(std::istream& file, std::string path);

  bool lacks_pages() const { return whole_pages_ < stated_pages_; }
  size_t file_offset() const { return leaf_number_ * page_size_; }
  // The next row that is whole. Its data lasts until the next call.
  std::optional<MessageRow> next();

 private:
  std::string page(size_t number);
  MessageRow read_cell(size_t index);
  size_t bytes_in_leaf(size_t record_size) const;

  std::istream& file_;
  std::string path_;
  size_t page_size_ = 0;
  size_t usable_size_ = 0;
  size_t stated_pages_ = 0;
  size_t whole_pages_ = 0;
  size_t overflow_pages_ = 0;  // read so far
  size_t leaf_number_ = 1;
  std::string leaf_;
  size_t cells_ = 0;
  size_t next_cell_ = 0;
  std::string record_;
};

}  // namespace errand::cli
