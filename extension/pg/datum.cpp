#include <cstring>
#include <limits>

#include "pg/server.h"

extern "C" {
#include <mb/pg_wchar.h>
#include <utils/array.h>
}

namespace errand::pg {
namespace {

void expect_column(bool fits, Oid type) {
  if (!fits) throw Error(Fault::wrong_state, fmt::format("a result does not fit the type with OID {}", type));
}

void check_size(size_t bytes) {
  if (bytes > MaxAllocSize - 1024) throw Error(Fault::over_limit, "a value is larger than 1 GB");
}

Datum convert(bool value, Oid type) {
  expect_column(type == BOOLOID, type);
  return BoolGetDatum(value);
}

Datum convert(double value, Oid type) {
  expect_column(type == FLOAT8OID || type == FLOAT4OID, type);
  return type == FLOAT8OID ? Float8GetDatum(value) : Float4GetDatum(static_cast<float>(value));
}

Datum convert(int64_t value, Oid type) {
  if (type == INT8OID) return Int64GetDatum(value);
  if (type == INT4OID && value == static_cast<int32_t>(value))
    return Int32GetDatum(static_cast<int32_t>(value));
  if (type == INT2OID && value == static_cast<int16_t>(value))
    return Int16GetDatum(static_cast<int16_t>(value));
  return convert(static_cast<double>(value), type);
}

// Any other type, such as jsonb, is parsed from the text.
Datum convert(std::string_view value, Oid type) {
  check_size(value.size());
  return guarded([&] {
    int size = 0;
    const char* converted = to_server_encoding(value.empty() ? "" : value.data(), value.size(), &size);
    if (type == TEXTOID) return PointerGetDatum(cstring_to_text_with_len(converted, size));
    Oid function = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(type, &function, &parameter);
    return OidInputFunctionCall(function, pnstrdup(converted, size), parameter, -1);
  });
}

Datum geometry_from_wkb(Bytes value, Oid type) {
  expect_column(type >= FirstNormalObjectId, type);
  static FmgrInfo receive;
  static Oid receive_type = InvalidOid;
  return guarded([&] {
    if (receive_type != type) {
      Oid function = InvalidOid;
      Oid parameter = InvalidOid;
      receive_type = InvalidOid;
      getTypeBinaryInputInfo(type, &function, &parameter);
      fmgr_info_cxt(function, &receive, TopMemoryContext);
      receive_type = type;
    }
    StringInfoData buffer{};
    buffer.data = const_cast<char*>(reinterpret_cast<const char*>(value.data()));
    buffer.len = buffer.maxlen = static_cast<int>(value.size());
    return ReceiveFunctionCall(&receive, &buffer, type, -1);
  });
}

Datum convert(Bytes value, Oid type) {
  check_size(value.size());
  if (type != BYTEAOID) return geometry_from_wkb(value, type);
  auto* stored = guarded([&] { return static_cast<bytea*>(palloc(VARHDRSZ + value.size())); });
  SET_VARSIZE(stored, VARHDRSZ + value.size());
  if (!value.empty()) std::memcpy(VARDATA(stored), value.data(), value.size());
  return PointerGetDatum(stored);
}

template <typename T>
Datum convert(std::span<const T> values, Oid type) {
  check_size(values.size() * sizeof(Datum));
  const Oid element_type = guarded([&] { return get_element_type(type); });
  expect_column(element_type != InvalidOid, type);
  std::vector<Datum> datums;
  datums.reserve(values.size());
  for (const T& value : values) datums.push_back(to_datum(value, element_type));
  return guarded([&] {
    int16 size = 0;
    bool by_value = false;
    char alignment = 0;
    get_typlenbyvalalign(element_type, &size, &by_value, &alignment);
    return PointerGetDatum(construct_array(datums.data(), static_cast<int>(datums.size()), element_type, size,
                                           by_value, alignment));
  });
}

}  // namespace

const char* to_server_encoding(const char* text, size_t size, int* converted_size) {
  const char* converted = pg_any_to_server(text, static_cast<int>(size), PG_UTF8);
  *converted_size = static_cast<int>(converted == text ? size : std::strlen(converted));
  return converted;
}

Datum to_datum(const Value& value, Oid type) {
  return std::visit([&](const auto& data) { return convert(data, type); }, value.data());
}

Oid natural_type(const Value& value) {
  static constexpr Oid kByAlternative[] = {TEXTOID,        BOOLOID,        INT8OID,
                                           FLOAT8OID,      BYTEAOID,       INT8ARRAYOID,
                                           FLOAT8ARRAYOID, FLOAT4ARRAYOID, TEXTARRAYOID};
  static_assert(std::size(kByAlternative) == std::variant_size_v<Value::Data>);
  return kByAlternative[value.data().index()];
}

}  // namespace errand::pg
