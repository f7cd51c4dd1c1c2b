#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct pg_result;

namespace errand::connection {

// One value of a result, in text or binary form. Reading a NULL throws, except through optional_*.
class Field {
 public:
  Field(const pg_result* result, int row, int column) : result_(result), row_(row), column_(column) {}

  bool is_null() const;
  std::string text() const { return std::string(raw()); }
  bool boolean() const;
  int64_t integer() const;
  double real() const;
  std::vector<uint8_t> bytes() const;

  std::optional<std::string> optional_text() const {
    return is_null() ? std::nullopt : std::optional(text());
  }
  std::optional<int64_t> optional_integer() const {
    return is_null() ? std::nullopt : std::optional(integer());
  }
  std::optional<double> optional_real() const { return is_null() ? std::nullopt : std::optional(real()); }

 private:
  std::string_view raw() const;
  bool binary() const;
  [[noreturn]] void refuse(const char* why) const;

  const pg_result* result_;
  int row_;
  int column_;
};

// A row keeps its result alive; a field does not.
class Row {
 public:
  Row(std::shared_ptr<const pg_result> result, int row) : result_(std::move(result)), row_(row) {}

  Field operator[](int column) const;
  Field operator[](const std::string& column) const;

 private:
  std::shared_ptr<const pg_result> result_;
  int row_;
};

class Result {
 public:
  class Iterator {
   public:
    Iterator(const Result* result, int row) : result_(result), row_(row) {}
    Row operator*() const { return (*result_)[row_]; }
    void operator++() { ++row_; }
    bool operator==(const Iterator&) const = default;

   private:
    const Result* result_;
    int row_;
  };

  // Takes ownership.
  explicit Result(pg_result* result);

  int size() const;
  bool empty() const { return size() == 0; }
  // Rows that an INSERT, UPDATE, DELETE or COPY touched.
  int64_t affected() const;

  Row operator[](int row) const;
  // The first column of the first row.
  Field value() const { return (*this)[0][0]; }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }

 private:
  std::shared_ptr<pg_result> result_;
};

}  // namespace errand::connection
