#include "cli/io/csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "cli/io/csv_records.h"
#include "cli/io/decimal.h"
#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

constexpr std::string_view kCsvSeparators = ",;\t|";
constexpr int kMostTitleRows = 50;
constexpr std::string_view kFormulaStarts = "=+-@\t\r\n";

// "Tag_ID", "# tag id" and "X (m)" come out as "tagid", "tagid" and "x".
std::string heading_key(std::string_view heading) {
  std::string key = ascii_lower(heading);
  std::erase_if(key, [](char c) { return std::string_view(" _-#*:").find(c) != std::string_view::npos; });
  if (key.ends_with("(m)") || key.ends_with("[m]")) key.resize(key.size() - 3);
  return key;
}

// Where the column stands in `headings`. Its own name wins over the others.
std::vector<size_t> find_column(const std::vector<std::string>& headings, const CsvColumn& column) {
  std::vector<size_t> found;
  for (const std::string& name : column.names) {
    const std::string key = heading_key(name);
    for (size_t at = 0; at < headings.size(); ++at) {
      if (heading_key(headings[at]) == key) found.push_back(at);
    }
    if (!found.empty()) break;
  }
  return found;
}

struct CsvHeader {
  CsvRecords body;
  char separator;
  CsvRecord record;
  size_t matches;
  std::vector<std::string> missing;
};

// The row near the top, under any separator, that names the most columns, the required ones above all.
CsvHeader find_header(std::string_view text, const std::vector<CsvColumn>& columns) {
  std::optional<CsvHeader> best;
  for (const char separator : kCsvSeparators) {
    CsvRecords records(text, separator);
    CsvRecord record;
    for (int row = 0; row <= kMostTitleRows && records.next(record); ++row) {
      CsvHeader header{records, separator, record, 0, {}};
      for (const CsvColumn& column : columns) {
        if (!find_column(record.cells, column).empty()) {
          ++header.matches;
        } else if (column.required) {
          header.missing.push_back(column.names.front());
        }
      }
      if (!best || header.missing.size() < best->missing.size() ||
          (header.missing.size() == best->missing.size() && header.matches > best->matches)) {
        best = std::move(header);
      }
    }
  }
  return best.value_or(CsvHeader{{text, ','}, ',', {}, 0, {}});
}

void check_header(const CsvHeader& header, const std::vector<CsvColumn>& columns, const std::string& path) {
  if (header.record.cells.empty()) throw file_error(path, 0, "the file is empty");
  if (header.missing.empty()) return;
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const CsvColumn& column : columns) {
    names.push_back(column.names.front() + (column.required ? "" : " (optional)"));
  }
  throw file_error(path, header.record.line,
                   header.matches == 0 ? std::string("no header row names the columns")
                                       : fmt::format("the header has no column \"{}\"",
                                                     fmt::join(header.missing, "\" or \"")),
                   fmt::format("The columns are {}, in any order.", fmt::join(names, ", ")));
}

bool looks_like_formula(std::string_view text) {
  const size_t first = text.find_first_not_of('\'');
  return first != std::string_view::npos && kFormulaStarts.find(text[first]) != std::string_view::npos;
}

// Undoes the two ways of telling a spreadsheet that a cell is text: ="00123" and '=A1.
std::string without_text_marker(std::string cell) {
  if (cell.size() >= 3 && cell.starts_with("=\"") && cell.find('"', 2) == cell.size() - 1) {
    return cell.substr(2, cell.size() - 3);
  }
  if (cell.starts_with('\'') && looks_like_formula(cell)) cell.erase(0, 1);
  return cell;
}

bool means_total(std::string_view cell) {
  const std::string key = heading_key(cell);
  return key == "total" || key == "totals" || key == "subtotal" || key == "grandtotal" || key == "sum";
}

// A spreadsheet's sum under the table. A thing that is named so has the other texts that a row needs.
bool is_row_of_totals(const std::string& first_cell, const std::vector<std::string>& cells,
                      const std::vector<CsvColumn>& columns) {
  bool labelled = means_total(first_cell);
  bool lacks_a_text = false;
  size_t other_texts = 0;
  for (size_t at = 0; at < cells.size(); ++at) {
    if (means_total(cells[at])) {
      labelled = true;
    } else if (columns[at].type == CsvColumn::Type::text && columns[at].required) {
      lacks_a_text = lacks_a_text || cells[at].empty();
      ++other_texts;
    }
  }
  return labelled && (lacks_a_text || other_texts == 0);
}

}  // namespace

CsvTable::CsvTable(std::string_view text, std::string path, std::vector<CsvColumn> columns)
    : path_(std::move(path)), columns_(std::move(columns)) {
  CsvHeader header = find_header(text, columns_);
  check_header(header, columns_, path_);
  separator_ = header.separator;
  const std::vector<std::string>& headings = header.record.cells;
  for (const CsvColumn& column : columns_) {
    const std::vector<size_t> found = find_column(headings, column);
    if (found.size() > 1) {
      throw file_error(path_, header.record.line,
                       fmt::format("two columns are named \"{}\"", headings[found[0]]));
    }
    positions_.push_back(found.empty() ? std::nullopt : std::optional(found.front()));
  }

  for (CsvRecord record; header.body.next(record);) {
    if (record.unclosed_quote) throw file_error(path_, record.line, "a quote opens here and never closes");
    if (record.cells == headings) continue;  // Files that were joined repeat their header.
    if (record.cells.size() > headings.size()) {
      throw file_error(path_, record.line,
                       fmt::format("{} cells under {} headings", record.cells.size(), headings.size()),
                       fmt::format("Put quotes around a value that holds a '{}'.", separator_));
    }
    record.cells.resize(headings.size());
    Row& row = rows_.emplace_back(Row{record.line, {}});
    const std::string first_cell = record.cells.front();
    row.cells.reserve(positions_.size());
    for (const std::optional<size_t>& at : positions_) {
      row.cells.push_back(at ? without_text_marker(std::move(record.cells[*at])) : std::string());
    }
    if (is_row_of_totals(first_cell, row.cells, columns_)) {
      throw file_error(path_, record.line, "this is a row of totals", "Remove the row.");
    }
  }
  note_decimal_marks();
}

// Numbers that can be read one way only tell how to read those that could go either way.
void CsvTable::note_decimal_marks() {
  for (size_t column = 0; column < columns_.size(); ++column) {
    if (columns_[column].type != CsvColumn::Type::number) continue;
    for (const Row& row : rows_) {
      const DecimalReadings readings = read_decimal(row.cells[column]);
      has_decimal_point_ = has_decimal_point_ || (readings.with_point && !readings.with_comma);
      has_decimal_comma_ = has_decimal_comma_ || (readings.with_comma && !readings.with_point);
    }
  }
}

size_t CsvTable::index_of(std::string_view column) const {
  for (size_t at = 0; at < columns_.size(); ++at) {
    if (columns_[at].names.front() == column) return at;
  }
  throw std::logic_error(fmt::format("the column {} was not asked for", column));
}

bool CsvTable::has_column(std::string_view column) const {
  return positions_[index_of(column)].has_value();
}

const std::string& CsvTable::text(size_t row, std::string_view column) const {
  return rows_[row].cells[index_of(column)];
}

std::optional<double> CsvTable::number(size_t row, std::string_view column) const {
  const std::string& cell = text(row, column);
  if (cell.empty()) return std::nullopt;
  const auto [with_point, with_comma] = read_decimal(cell);
  if (!with_point && !with_comma)
    throw error(row, fmt::format("{} is {}, not a number", column, excerpt(cell)));
  if (!with_point || !with_comma || with_point == with_comma) return with_point ? with_point : with_comma;

  // A mark is taken as decimal unless the file speaks against that; it is never taken as grouping on a guess.
  const bool is_comma = cell.find(',') != std::string::npos;
  if (!is_comma && !has_decimal_comma_) return with_point;
  if (is_comma && !has_decimal_point_ && (has_decimal_comma_ || separator_ == ';')) return with_comma;
  throw error(
      row, fmt::format("{} is {}, which could be {} or {}", column, excerpt(cell), *with_comma, *with_point),
      "Use one decimal mark throughout, and no thousands separator.");
}

Error CsvTable::error(size_t row, std::string_view message, std::string hint) const {
  return file_error(path_, line(row), message, std::move(hint));
}

std::string csv_field(std::string_view text) {
  std::string field = looks_like_formula(text) ? "'" : "";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  const bool plain = text.find_first_of(",;\t|\"\r\n") == std::string_view::npos && trim(text) == text;
  return plain ? field : fmt::format("\"{}\"", field);
}

}  // namespace errand::cli
