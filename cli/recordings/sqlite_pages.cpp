#include "cli/recordings/sqlite_pages.h"

#include "cli/recordings/byte_stream.h"
#include "cli/recordings/field_reader.h"

namespace errand::cli {
namespace {

constexpr char kTableLeaf = 0x0D;
constexpr size_t kLeafHeaderSize = 8;
constexpr uint64_t kFirstBlobType = 12;

FieldReader fields_at(std::string_view page, size_t offset) {
  return {page.substr(std::min(offset, page.size())), "", std::endian::big};
}

// Seven bits to a byte, but eight in the ninth.
uint64_t take_varint(FieldReader& fields) {
  uint64_t value = 0;
  for (int count = 0; count < 8; ++count) {
    const auto byte = fields.number<uint8_t>();
    value = value << 7 | (byte & 0x7F);
    if (byte < 0x80) return value;
  }
  return value << 8 | fields.number<uint8_t>();
}

// Types 1 to 6 take these many bytes. Types 8 and 9 stand for 0 and 1.
int64_t take_integer(FieldReader& fields, uint64_t type) {
  constexpr size_t kSizes[] = {1, 2, 3, 4, 6, 8};
  if (type == 8 || type == 9) return type == 9 ? 1 : 0;
  require(type >= 1 && type <= 6, "not an integer");
  uint64_t value = 0;
  for (const uint8_t byte : fields.bytes(kSizes[type - 1])) value = value << 8 | byte;
  return static_cast<int64_t>(value);
}

}  // namespace

SqlitePages::SqlitePages(std::istream& file, std::string path) : file_(file), path_(std::move(path)) {
  std::string header(100, '\0');
  if (!file_.seekg(0).read(header.data(), std::ssize(header)))
    throw CutShort(file_error(path_, 0, "it has no header"));
  const size_t stated_size = fields_at(header, 16).number<uint16_t>();
  page_size_ = stated_size == 1 ? 65'536 : stated_size;
  if (page_size_ < 512) throw file_error(path_, 0, "the database's header is damaged");
  usable_size_ = page_size_ - static_cast<uint8_t>(header[20]);
  stated_pages_ = fields_at(header, 28).number<uint32_t>();
  whole_pages_ = static_cast<size_t>(file_.seekg(0, std::ios::end).tellg()) / page_size_;
}

std::optional<MessageRow> SqlitePages::next() {
  for (;;) {
    while (next_cell_ == cells_) {
      if (leaf_number_ >= whole_pages_) return std::nullopt;
      leaf_ = page(++leaf_number_);
      cells_ = leaf_[0] == kTableLeaf ? fields_at(leaf_, 3).number<uint16_t>() : 0;
      cells_ = std::min(cells_, page_size_ / 2);
      next_cell_ = 0;
    }
    try {
      return read_cell(next_cell_++);
    } catch (const Error&) {
      continue;  // It is a row of another table, or its end is lost.
    }
  }
}

std::string SqlitePages::page(size_t number) {
  require(number >= 1 && number <= whole_pages_, "no such page");
  std::string bytes(page_size_, '\0');
  if (!file_.seekg(static_cast<std::streamoff>((number - 1) * page_size_))
           .read(bytes.data(), std::ssize(bytes))) {
    throw file_error(path_, 0, "the file cannot be read");
  }
  bytes.resize(usable_size_);
  return bytes;
}

// The rest of the record is in a chain of overflow pages, each of which starts with the next one's number.
size_t SqlitePages::bytes_in_leaf(size_t record_size) const {
  const size_t most = usable_size_ - 35;
  if (record_size <= most) return record_size;
  const size_t least = (usable_size_ - 12) * 32 / 255 - 23;
  const size_t filling_the_chain = least + (record_size - least) % (usable_size_ - 4);
  return filling_the_chain <= most ? filling_the_chain : least;
}

MessageRow SqlitePages::read_cell(size_t index) {
  FieldReader cell = fields_at(leaf_, fields_at(leaf_, kLeafHeaderSize + 2 * index).number<uint16_t>());
  const uint64_t size = take_varint(cell);
  require(size <= kLargestRecord, "too large");
  const auto id = static_cast<int64_t>(take_varint(cell));
  record_ = cell.bytes(bytes_in_leaf(size));
  for (std::string overflow; record_.size() < size;) {
    require(++overflow_pages_ <= whole_pages_, "the chain has a loop");
    overflow = page(cell.number<uint32_t>());
    cell = fields_at(overflow, 0);
    record_.append(overflow, 4, size - record_.size());
  }

  // The size of the header; the types of id (null, as it is the row's own), topic, time and data; their
  // values.
  FieldReader record = fields_at(record_, 0);
  const uint64_t header_size = take_varint(record);
  const std::array types{take_varint(record), take_varint(record), take_varint(record), take_varint(record)};
  require(
      header_size == size - record.left() && types[0] == 0 && types[3] >= kFirstBlobType && types[3] % 2 == 0,
      "not a message");
  return {id, take_integer(record, types[1]), take_integer(record, types[2]),
          record.bytes((types[3] - kFirstBlobType) / 2)};
}

}  // namespace errand::cli
