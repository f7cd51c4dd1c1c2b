// ROS 2's sqlite3 storage: a table of topics and a table of messages.
#include <fmt/core.h>
#include <sqlite3.h>

#include <filesystem>
#include <fstream>

#include "cli/recordings/bag_file.h"
#include "cli/recordings/scratch_file.h"
#include "cli/recordings/sqlite_pages.h"

namespace errand::cli {
namespace {

using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

std::string_view column_bytes(const Statement& row, int column) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row.get(), column));
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(row.get(), column))};
}

bool is_plain_database(const std::string& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent)) return false;
  std::string start(kSqliteMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == kSqliteMagic;
}

class SqliteBag : public BagFile {
 public:
  SqliteBag(std::unique_ptr<ByteStream> file, Topics& topics) : path_(file->path()), topics_(topics) {
    if (is_plain_database(path_)) {
      open_database(path_);
      return;
    }
    packed_ = std::move(file);
    copy_.emplace([&](const std::string& name) { open_database(name); });
    // Its last two bytes would make SQLite look for a write-ahead log, which a copy does not have.
    const std::string start(packed_->take(20));
    copy_->append(start.substr(0, 18) + "\1\1");
  }

  std::optional<Message> next() override {
    if (packed_) {
      copy_some();
      return Message{};
    }
    if (!pages_) start_reading();
    while (const std::optional<MessageRow> row = next_row()) {
      const auto topic = by_id_.find(row->topic);
      if (topic == by_id_.end()) continue;
      return Message{topic->second, 1e-9 * static_cast<double>(row->nanoseconds),
                     topic->second->wanted ? row->data : ""};
    }
    return std::nullopt;
  }
  size_t file_offset() const override { return offset_; }

 private:
  void open_database(const std::string& name) {
    std::string uri = "file:";
    for (const char letter : std::filesystem::absolute(name).string())
      uri += fmt::format("%{:02X}", static_cast<uint8_t>(letter));
    // A recorder that died may have left its last messages in a write-ahead log. Without one, nothing
    // needs to be locked or written beside the file. A copy is not immutable: it is opened while empty.
    std::error_code absent;
    has_log_ = std::filesystem::file_size(name + "-wal", absent) > 0 && !absent;
    if (!has_log_ && !packed_) uri += "?immutable=1";
    sqlite3* opened = nullptr;
    const int status = sqlite3_open_v2(uri.c_str(), &opened, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    database_.reset(opened);
    if (status != SQLITE_OK) throw failure();
    // A view could compute for ever. A file that is shorter than it says is only opened with a writable
    // schema.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
    sqlite3_limit(opened, SQLITE_LIMIT_LENGTH, kLargestRecord);
    file_.open(name, std::ios::binary);
  }

  // SQLite needs a plain file.
  void copy_some() {
    try {
      const std::string_view bytes = packed_->peek_some();
      copy_->append(bytes);
      packed_->skip(bytes.size());
      offset_ = packed_->file_offset();
      if (bytes.empty()) packed_.reset();
    } catch (const CutShort&) {
      packed_.reset();
    }
  }

  void start_reading() {
    pages_.emplace(file_, path_);
    cut_off_ = pages_->lacks_pages() && !has_log_;
    std::string wanted;
    const Statement list = prepare("SELECT id, name, type, serialization_format FROM topics");
    while (step(list)) {
      const int64_t id = sqlite3_column_int64(list.get(), 0);
      by_id_[id] = &topics_.add(column_bytes(list, 1), column_bytes(list, 2), column_bytes(list, 3));
      if (by_id_[id]->wanted) wanted += fmt::format("{}{}", wanted.empty() ? "" : ",", id);
    }
    rows_ =
        prepare(fmt::format("SELECT id, topic_id, timestamp, length(data), CASE WHEN topic_id IN ({}) THEN "
                            "data END FROM messages ORDER BY id",
                            wanted));
  }

  std::optional<MessageRow> next_row() {
    if (!cut_off_ && step(rows_)) {
      last_id_ = sqlite3_column_int64(rows_.get(), 0);
      if (!copy_) offset_ += sqlite3_column_int64(rows_.get(), 3);
      return MessageRow{last_id_, sqlite3_column_int64(rows_.get(), 1), sqlite3_column_int64(rows_.get(), 2),
                        column_bytes(rows_, 4)};
    }
    if (!cut_off_) return std::nullopt;
    while (const std::optional<MessageRow> row = pages_->next()) {
      if (!copy_) offset_ = pages_->file_offset();
      if (row->id > last_id_) return row;
    }
    throw cut_short();
  }

  Statement prepare(const std::string& sql) {
    sqlite3_stmt* prepared = nullptr;
    if (sqlite3_prepare_v2(database_.get(), sql.c_str(), -1, &prepared, nullptr) != SQLITE_OK) {
      if (cut_off_) throw cut_short();
      throw failure();
    }
    return {prepared, &sqlite3_finalize};
  }

  // A recorder that dies while it commits leaves pages that lead nowhere.
  bool step(const Statement& statement) {
    const int status = sqlite3_step(statement.get());
    if (status == SQLITE_CORRUPT) {
      cut_off_ = true;
    } else if (status != SQLITE_ROW && status != SQLITE_DONE) {
      throw failure();
    }
    return status == SQLITE_ROW;
  }

  CutShort cut_short() const { return CutShort(file_error(path_, 0, "the database lacks pages")); }
  Error failure() const {
    return file_error(path_, 0,
                      fmt::format("not a ROS 2 bag that can be read ({})", sqlite3_errmsg(database_.get())));
  }

  std::string path_;
  Topics& topics_;
  std::unique_ptr<ByteStream> packed_;
  std::optional<ScratchFile> copy_;
  std::ifstream file_;
  std::optional<SqlitePages> pages_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> database_{nullptr, &sqlite3_close};
  Statement rows_{nullptr, &sqlite3_finalize};
  std::map<int64_t, Topic*> by_id_;
  int64_t last_id_ = 0;
  size_t offset_ = 0;
  bool has_log_ = false;
  bool cut_off_ = false;
};

}  // namespace

std::unique_ptr<BagFile> open_sqlite_bag(std::unique_ptr<ByteStream> file, Topics& topics) {
  return std::make_unique<SqliteBag>(std::move(file), topics);
}

}  // namespace errand::cli
