#include "cli/io/csv_records.h"

#include <algorithm>

#include "cli/io/words.h"

namespace errand::cli {
namespace {

// As many as a spreadsheet has. Further cells stay joined to the last, so a row of separators costs nothing.
constexpr size_t kMostCsvColumns = 16384;

}  // namespace

bool CsvRecords::next(CsvRecord& record) {
  record.cells.clear();
  record.unclosed_quote = false;
  while (!rest_.empty() && record.cells.empty() && !record.unclosed_quote) {
    record.line = line_;
    for (bool more = true; more;) {
      record.cells.push_back(read_cell(record));
      more = rest_.starts_with(separator_);
      if (!rest_.empty()) rest_.remove_prefix(1);
    }
    ++line_;
    while (!record.cells.empty() && record.cells.back().empty()) record.cells.pop_back();
  }
  return !record.cells.empty() || record.unclosed_quote;
}

std::string CsvRecords::read_cell(CsvRecord& record) {
  while (rest_.starts_with(' ')) rest_.remove_prefix(1);
  std::string cell = rest_.starts_with('"') ? read_quoted(record) : std::string();
  const bool last = record.cells.size() == kMostCsvColumns;
  size_t end = 0;
  while (end < rest_.size() && rest_[end] != '\n' && (last || rest_[end] != separator_)) ++end;
  cell += rest_.substr(0, end);
  rest_.remove_prefix(end);
  return composed(trim(cell));
}

std::string CsvRecords::read_quoted(CsvRecord& record) {
  std::string cell;
  while (rest_.starts_with('"')) {
    const size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) {
      record.unclosed_quote = true;
      rest_ = {};
      break;
    }
    cell += rest_.substr(1, close - 1);
    rest_.remove_prefix(close + 1);
    if (rest_.starts_with('"')) cell += '"';
  }
  line_ += static_cast<size_t>(std::ranges::count(cell, '\n'));
  return cell;
}

}  // namespace errand::cli
