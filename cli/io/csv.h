#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/error.h"

namespace errand::cli {

struct CsvColumn {
  enum class Type { text, number };

  // The column's name in lower case, then other headings that mean the same.
  std::vector<std::string> names;
  Type type = Type::text;
  bool required = true;  // Of the header. Any cell may be empty.
};

// The wanted columns of a table as a spreadsheet saves it: any separator, decimal mark, column order and
// header case, with title rows above the header and blank rows anywhere. Other columns are ignored.
// A row of totals is refused.
class CsvTable {
 public:
  // `text` comes from read_text; `path` is for messages.
  CsvTable(std::string_view text, std::string path, std::vector<CsvColumn> columns);

  size_t size() const { return rows_.size(); }
  bool has_column(std::string_view column) const;
  size_t line(size_t row) const { return rows_[row].line; }
  // Trimmed, and otherwise as written: 00123 stays 00123. Empty if the file lacks the column.
  const std::string& text(size_t row, std::string_view column) const;
  // Nothing for an empty cell. Throws if the cell is not a number, or could be either of two.
  std::optional<double> number(size_t row, std::string_view column) const;
  // To throw: names the file and the row's line.
  Error error(size_t row, std::string_view message, std::string hint = {}) const;

 private:
  struct Row {
    size_t line;
    std::vector<std::string> cells;  // In the order of `columns_`.
  };

  size_t index_of(std::string_view column) const;
  void note_decimal_marks();

  std::string path_;
  std::vector<CsvColumn> columns_;
  std::vector<std::optional<size_t>> positions_;  // Of each column in the file.
  std::vector<Row> rows_;
  char separator_ = ',';
  bool has_decimal_point_ = false;
  bool has_decimal_comma_ = false;
};

// Text as a CSV field that a spreadsheet will not run as a formula. CsvTable reads it back unchanged.
// Write numbers without it.
std::string csv_field(std::string_view text);

}  // namespace errand::cli
