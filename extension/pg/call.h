#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>

#include "pg/value.h"

struct FunctionCallInfoBaseData;

namespace errand::pg {

// One call of a SQL function. Without result() or add_row() it gives NULL or no rows.
class Call {
 public:
  struct State;
  explicit Call(State& state) : state_(state) {}

  Field operator[](int argument) const;
  // Whether one of the first `count` arguments is NULL, for functions that are not STRICT.
  bool any_null(int count) const;

  // For a function that returns one value.
  void result(const Value& value);
  // For a function that returns a table, a set, or one row of OUT arguments.
  void add_row(std::initializer_list<Value> columns);

  FunctionCallInfoBaseData* info() const;

 private:
  State& state_;
};

void notice(const std::string& message);
void warning(const std::string& message);

// Runs `body` and raises whatever it throws as a PostgreSQL error, once the stack is unwound.
uintptr_t enter(FunctionCallInfoBaseData* info, void (*body)(Call&));
const void* calling_convention();

}  // namespace errand::pg

#define ERRAND_EXPORT extern "C" __attribute__((visibility("default")))

// Defines the C entry point `name`. The block that follows is its body, and sees `call`.
#define ERRAND_FUNCTION(name)                                    \
  static void name##_body(::errand::pg::Call&);                  \
  ERRAND_EXPORT const void* pg_finfo_##name() {                  \
    return ::errand::pg::calling_convention();                   \
  }                                                              \
  ERRAND_EXPORT uintptr_t name(FunctionCallInfoBaseData* info) { \
    return ::errand::pg::enter(info, name##_body);               \
  }                                                              \
  static void name##_body([[maybe_unused]] ::errand::pg::Call& call)
