#include "cli/formats/points.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/io/csv.h"
#include "cli/io/decimal.h"
#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

constexpr std::array<const char*, 3> kAxes = {"x", "y", "z"};
constexpr size_t kMostHeaderLines = 50;

std::vector<std::string_view> point_fields(std::string_view line) {
  if (line.find(';') != std::string_view::npos) return split(line, ';');
  std::vector<std::string_view> words = split_words(line);
  // Between blanks a comma is a decimal mark, unless a word ends with it.
  const bool by_comma =
      words.size() < 3 || std::ranges::any_of(words, [](auto word) { return word.ends_with(','); });
  return by_comma ? split(line, ',') : words;
}

std::optional<double> point_number(std::string_view field) {
  const std::optional<double> plain = parse_number(field);
  return plain ? plain : read_decimal(trim(field)).with_comma;
}

bool is_no_return(std::string_view field) {
  return ascii_lower(trim(field)) == "nan";
}

// Where x, y and z stand, if `line` is a header such as "y x z" or PCD's "FIELDS x y z rgb".
std::optional<std::array<size_t, 3>> axis_order(std::string_view line) {
  const std::string lower = ascii_lower(line);
  std::vector<std::string_view> words = split_words(lower);
  if (words.front() == "fields" || words.front() == "#") words.erase(words.begin());
  std::array<size_t, 3> order{};
  for (size_t axis = 0; axis < kAxes.size(); ++axis) {
    order[axis] = static_cast<size_t>(std::ranges::find(words, kAxes[axis]) - words.begin());
    if (order[axis] == words.size()) return std::nullopt;
  }
  return order;
}

bool is_table_header(std::string_view line) {
  const std::string lower = ascii_lower(line);
  return !line.starts_with('#') && std::ranges::any_of(std::string_view(",;\t|"), [&](char separator) {
    const std::vector<std::string_view> cells = split(lower, separator);
    return std::ranges::all_of(kAxes, [&](std::string_view axis) {
      return std::ranges::any_of(cells, [&](std::string_view cell) {
        cell = trim(cell);
        return cell.substr(cell.starts_with('"') ? 1 : 0).starts_with(axis);
      });
    });
  });
}

std::vector<double> parse_point_table(std::string_view text, const std::string& path) {
  std::vector<CsvColumn> columns;
  columns.reserve(kAxes.size());
  for (const char* axis : kAxes) columns.push_back({{axis}, CsvColumn::Type::number, true});
  const CsvTable table(text, path, columns);
  std::vector<double> points;
  for (size_t row = 0; row < table.size(); ++row) {
    if (std::ranges::any_of(kAxes, [&](const char* axis) { return is_no_return(table.text(row, axis)); }))
      continue;
    for (const char* axis : kAxes) {
      const std::optional<double> value = table.number(row, axis);
      if (!value) throw table.error(row, fmt::format("{} is empty", axis));
      points.push_back(*value);
    }
  }
  return points;
}

}  // namespace

std::vector<double> parse_points(std::string_view text, const std::string& path) {
  if (text.starts_with("ply\n"))
    throw file_error(path, 1, "PLY is not read", "Save it as x y z text or ASCII PCD.");
  std::vector<double> points;
  std::array<size_t, 3> order = {0, 1, 2};
  size_t columns = 0;  // Of the first point.
  size_t number = 0;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trim(text.substr(start, end - start));
    ++number;
    if (line.find_first_not_of(",; \t") == std::string_view::npos) continue;
    const std::vector<std::string_view> fields = point_fields(line);
    const bool is_point = point_number(fields[0]) || is_no_return(fields[0]);
    if (!is_point && columns == 0 && number <= kMostHeaderLines) {
      if (is_table_header(line)) return parse_point_table(text, path);
      order = axis_order(line).value_or(order);
      continue;
    }
    if (line.starts_with('#')) continue;
    if (columns == 0) columns = std::max(fields.size(), std::ranges::max(order) + 1);
    if (fields.size() != columns) {
      throw file_error(path, number, fmt::format("expected {} values, but found {}", columns, fields.size()));
    }
    if (std::ranges::any_of(order, [&](size_t at) { return is_no_return(fields[at]); })) continue;
    for (const size_t at : order) {
      const std::optional<double> value = point_number(fields[at]);
      if (!value) throw file_error(path, number, fmt::format("{} is not a number", excerpt(fields[at])));
      points.push_back(*value);
    }
  }
  return points;
}

}  // namespace errand::cli
