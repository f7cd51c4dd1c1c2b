#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace errand::cli {

struct CsvRecord {
  size_t line = 0;
  std::vector<std::string> cells;  // Trimmed, without the empty ones at the end.
  bool unclosed_quote = false;
};

// Splits text into records by RFC 4180, allowing blanks around quotes and bare quotes inside a cell.
class CsvRecords {
 public:
  CsvRecords(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  // Reads the next record that is not blank. False at the end.
  bool next(CsvRecord& record);

 private:
  std::string read_cell(CsvRecord& record);
  std::string read_quoted(CsvRecord& record);

  std::string_view rest_;
  char separator_;
  size_t line_ = 1;
};

}  // namespace errand::cli
