#include "lib/connection/result.h"

#include <libpq-fe.h>

#include <bit>
#include <charconv>
#include <cstdlib>
#include <stdexcept>

namespace errand::connection {
namespace {

// Built-in type OIDs never change.
constexpr Oid kInt8 = 20;
constexpr Oid kInt2 = 21;
constexpr Oid kInt4 = 23;
constexpr Oid kFloat4 = 700;
constexpr Oid kFloat8 = 701;

int64_t from_big_endian(std::string_view bytes) {
  uint64_t value = static_cast<int8_t>(bytes.front()) < 0 ? ~uint64_t{0} : 0;
  for (const char byte : bytes) value = value << 8U | static_cast<uint8_t>(byte);
  return static_cast<int64_t>(value);
}

template <typename Number>
bool parse_number(std::string_view text, Number& value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

bool Field::is_null() const {
  return PQgetisnull(result_, row_, column_) != 0;
}

bool Field::binary() const {
  return PQfformat(result_, column_) == 1;
}

void Field::refuse(const char* why) const {
  throw std::runtime_error(std::string("column \"") + PQfname(result_, column_) + "\" " + why);
}

std::string_view Field::raw() const {
  if (is_null()) refuse("is NULL");
  return {PQgetvalue(result_, row_, column_), static_cast<size_t>(PQgetlength(result_, row_, column_))};
}

bool Field::boolean() const {
  return raw() == (binary() ? "\1" : "t");
}

int64_t Field::integer() const {
  const Oid type = PQftype(result_, column_);
  if (binary() && (type == kInt2 || type == kInt4 || type == kInt8)) return from_big_endian(raw());
  int64_t value = 0;
  if (binary() || !parse_number(raw(), value)) refuse("is not an integer");
  return value;
}

double Field::real() const {
  if (binary()) {
    const Oid type = PQftype(result_, column_);
    if (type == kFloat8) return std::bit_cast<double>(from_big_endian(raw()));
    if (type == kFloat4) return std::bit_cast<float>(static_cast<int32_t>(from_big_endian(raw())));
    return static_cast<double>(integer());
  }
  double value = 0;
  if (!parse_number(raw(), value)) refuse("is not a number");
  return value;
}

std::vector<uint8_t> Field::bytes() const {
  const std::string_view value = raw();
  if (binary()) return {value.begin(), value.end()};
  size_t size = 0;
  const std::unique_ptr<unsigned char, decltype(&PQfreemem)> decoded(
      PQunescapeBytea(reinterpret_cast<const unsigned char*>(PQgetvalue(result_, row_, column_)), &size),
      PQfreemem);
  if (!decoded) throw std::bad_alloc();
  return {decoded.get(), decoded.get() + size};
}

Field Row::operator[](int column) const {
  if (column < 0 || column >= PQnfields(result_.get())) {
    throw std::out_of_range("the result has no column " + std::to_string(column));
  }
  return {result_.get(), row_, column};
}

Field Row::operator[](const std::string& column) const {
  const int index = PQfnumber(result_.get(), column.c_str());
  if (index < 0) throw std::out_of_range("the result has no column \"" + column + '"');
  return {result_.get(), row_, index};
}

Result::Result(pg_result* result) : result_(result, PQclear) {}

int Result::size() const {
  return PQntuples(result_.get());
}

int64_t Result::affected() const {
  return std::strtoll(PQcmdTuples(result_.get()), nullptr, 10);
}

Row Result::operator[](int row) const {
  if (row < 0 || row >= size()) throw std::out_of_range("the result has no row " + std::to_string(row));
  return {result_, row};
}

}  // namespace errand::connection
