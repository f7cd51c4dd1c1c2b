#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "lib/base/wkb.h"

namespace errand::pg {

using Bytes = std::span<const uint8_t>;

// A value from SQL: an argument or a column. Each reader throws on NULL or on another SQL type.
class Field {
 public:
  Field(uintptr_t datum, unsigned type, bool null) : datum_(datum), type_(type), null_(null) {}

  bool null() const { return null_; }
  bool boolean() const;
  int64_t integer() const;
  double real() const;
  std::string text() const;
  // Of a timestamp, since 2000.
  double seconds() const;
  // Valid as long as the call or the rows that it came from.
  Bytes bytes() const;
  // A geometry as it was given, to be passed on as a query parameter.
  Bytes wkb() const;
  Point point() const;
  Shape shape() const;
  // Each member of a collection by itself. None for NULL.
  std::vector<Shape> shapes() const;

  // Arrays of any dimension, flattened. A NULL element is a bad argument.
  std::vector<int64_t> integers() const;
  std::vector<double> reals() const;
  std::vector<float> floats() const;
  std::vector<std::string> texts() const;
  // An array's elements, NULLs included.
  std::vector<Field> elements() const;

  int64_t integer_or(int64_t fallback) const { return null_ ? fallback : integer(); }
  double real_or(double fallback) const { return null_ ? fallback : real(); }
  std::string text_or(const char* fallback) const { return null_ ? fallback : text(); }
  std::optional<int64_t> integer_or_none() const { return null_ ? std::nullopt : std::optional(integer()); }
  std::optional<double> real_or_none() const { return null_ ? std::nullopt : std::optional(real()); }
  std::optional<std::string> text_or_none() const { return null_ ? std::nullopt : std::optional(text()); }
  std::optional<Point> point_or_none() const { return null_ ? std::nullopt : std::optional(point()); }
  Shape shape_or_empty() const { return null_ ? Shape{} : shape(); }

 private:
  void expect(bool fits, const char* wanted) const;

  uintptr_t datum_;
  unsigned type_;
  bool null_;
};

// A value for SQL: a result, a column or a query parameter. It only points at its data, so make it in
// the call that uses it. An empty optional or std::nullopt is NULL. As a query parameter a Wkb is a
// bytea, which PostGIS casts to geometry.
class Value {
 public:
  using Data = std::variant<std::string_view, bool, int64_t, double, Bytes, std::span<const int64_t>,
                            std::span<const double>, std::span<const float>, std::span<const std::string>>;

  Value(std::nullopt_t) : null_(true) {}
  Value(bool value) : data_(value) {}
  template <std::integral T>
  Value(T value) : data_(static_cast<int64_t>(value)) {}
  Value(double value) : data_(value) {}
  Value(const char* value) : data_(std::string_view(value)) {}
  Value(std::string_view value) : data_(value) {}
  Value(const std::string& value) : data_(std::string_view(value)) {}
  Value(Bytes value) : data_(value) {}
  Value(const Wkb& value) : data_(Bytes(value.bytes)) {}
  template <typename T>
  Value(const std::vector<T>& values) : data_(std::span<const T>(values)) {}
  template <typename T>
  Value(const std::optional<T>& value)
      : data_(value ? Value(*value).data_ : Value(T{}).data_), null_(!value) {}

  const Data& data() const { return data_; }
  bool null() const { return null_; }

 private:
  Data data_;
  bool null_ = false;
};

}  // namespace errand::pg
