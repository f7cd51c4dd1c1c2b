#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <vector>

#include "pg/value.h"

struct SPITupleTable;
struct _SPI_plan;

namespace errand::pg {

class Row {
 public:
  Row(const SPITupleTable* table, size_t index) : table_(table), index_(index) {}

  // Columns count from 0.
  Field operator[](int column) const;

  // A row is its own iterator.
  const Row& operator*() const { return *this; }
  void operator++();
  bool operator==(const Row&) const = default;

 private:
  const SPITupleTable* table_;
  size_t index_;
};

// A query's result. It must not outlive the SQL function's call.
class Rows {
 public:
  enum class Owner { spi, lookup };

  Rows(SPITupleTable* table, size_t count, Owner owner = Owner::spi)
      : table_(table), count_(count), owner_(owner) {}
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;
  ~Rows();

  // For a write without RETURNING, the number of rows written.
  size_t size() const { return count_; }
  bool empty() const { return count_ == 0; }
  Row operator[](size_t index) const;
  Row begin() const { return {table_, 0}; }
  Row end() const { return {table_, table_ != nullptr ? count_ : 0}; }

 private:
  SPITupleTable* table_;
  size_t count_;
  Owner owner_;
};

// A statement with a saved plan: declare it `static`. It runs under the caller's search_path and
// rights, so name tables as errand.x, and call PostGIS only from a function that pins search_path.
// Parameters are bigint, float8, boolean, text, bytea or arrays, as their values are.
class Query {
 public:
  explicit constexpr Query(const char* sql) : sql_(sql) {}

  // Sees the calling query's snapshot.
  Rows read(std::initializer_list<Value> parameters = {});
  // As read(), a batch at a time, so that a large result takes little memory.
  void for_each(std::initializer_list<Value> parameters, const std::function<void(const Row&)>& visit);
  // For VOLATILE functions: may write, and sees what the function has written.
  Rows write(std::initializer_list<Value> parameters = {});

 private:
  struct Bound;
  Bound bind(std::initializer_list<Value> parameters);
  Rows execute(std::initializer_list<Value> parameters, bool read_only);

  const char* sql_;
  _SPI_plan* plan_ = nullptr;
};

}  // namespace errand::pg
