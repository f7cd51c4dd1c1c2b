#include "lib/base/cancel.h"
#include "pg/server.h"

extern "C" {
#include <datatype/timestamp.h>
#include <mb/pg_wchar.h>
#include <utils/array.h>
}

namespace errand::pg {
namespace {

Bytes detoasted(Datum datum) {
  auto* value = reinterpret_cast<varlena*>(DatumGetPointer(datum));
  if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value)) {
    value = guarded([&] { return pg_detoast_datum_packed(value); });
  }
  return {reinterpret_cast<const uint8_t*>(VARDATA_ANY(value)), VARSIZE_ANY_EXHDR(value)};
}

ArrayType* detoasted_array(Datum datum) {
  return guarded([&] { return DatumGetArrayTypeP(datum); });
}

// Arrays of the wanted element type are copied whole; others go element by element.
template <typename T, typename Read>
std::vector<T> read_array(const Field& field, Datum datum, bool stored_as_wanted, Read read) {
  if (stored_as_wanted && !field.null()) {
    ArrayType* array = detoasted_array(datum);
    require(!array_contains_nulls(array), "an array must not hold NULL");
    const auto* first = reinterpret_cast<const T*>(ARR_DATA_PTR(array));
    return {first, first + ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array))};
  }
  std::vector<T> values;
  for (const Field& element : field.elements()) {
    poll_cancel();
    require(!element.null(), "an array must not hold NULL");
    values.push_back(static_cast<T>((element.*read)()));
  }
  return values;
}

}  // namespace

void Field::expect(bool fits, const char* wanted) const {
  if (null_) throw Error(Fault::bad_argument, fmt::format("expected {}, found NULL", wanted));
  if (!fits)
    throw Error(Fault::wrong_state, fmt::format("expected {}, found the type with OID {}", wanted, type_));
}

bool Field::boolean() const {
  expect(type_ == BOOLOID, "a boolean");
  return DatumGetBool(datum_);
}

int64_t Field::integer() const {
  expect(type_ == INT8OID || type_ == INT4OID || type_ == INT2OID, "an integer");
  if (type_ == INT8OID) return DatumGetInt64(datum_);
  return type_ == INT4OID ? DatumGetInt32(datum_) : DatumGetInt16(datum_);
}

double Field::real() const {
  if (type_ == INT8OID || type_ == INT4OID || type_ == INT2OID) return static_cast<double>(integer());
  expect(type_ == FLOAT8OID || type_ == FLOAT4OID, "a floating-point number");
  return type_ == FLOAT8OID ? DatumGetFloat8(datum_) : DatumGetFloat4(datum_);
}

double Field::seconds() const {
  expect(type_ == TIMESTAMPTZOID, "a timestamp");
  return static_cast<double>(DatumGetInt64(datum_)) / USECS_PER_SEC;
}

std::string Field::text() const {
  expect(type_ == TEXTOID || type_ == VARCHAROID, "text");
  const Bytes raw = detoasted(datum_);
  const auto* stored = reinterpret_cast<const char*>(raw.data());
  if (GetDatabaseEncoding() == PG_UTF8) return {stored, raw.size()};
  const char* converted =
      guarded([&] { return pg_server_to_any(stored, static_cast<int>(raw.size()), PG_UTF8); });
  return converted == stored ? std::string(stored, raw.size()) : std::string(converted);
}

Bytes Field::bytes() const {
  expect(type_ == BYTEAOID, "bytes");
  return detoasted(datum_);
}

// The type's own send function gives WKB, wherever PostGIS is installed and whatever it stores.
Bytes Field::wkb() const {
  if (type_ == BYTEAOID) return bytes();
  expect(type_ >= FirstNormalObjectId, "a geometry");
  static FmgrInfo send;
  static Oid send_type = InvalidOid;
  return detoasted(guarded([&] {
    if (send_type != type_) {
      Oid function = InvalidOid;
      bool is_varlena = false;
      send_type = InvalidOid;
      getTypeBinaryOutputInfo(type_, &function, &is_varlena);
      fmgr_info_cxt(function, &send, TopMemoryContext);
      send_type = type_;
    }
    return PointerGetDatum(SendFunctionCall(&send, datum_));
  }));
}

Point Field::point() const {
  return point_from_wkb(wkb());
}

Shape Field::shape() const {
  return shape_from_wkb(wkb());
}

std::vector<Shape> Field::shapes() const {
  return null_ ? std::vector<Shape>() : shapes_from_wkb(wkb());
}

std::vector<Field> Field::elements() const {
  expect(guarded([&] { return type_is_array(type_); }), "an array");
  ArrayType* array = detoasted_array(datum_);
  Datum* datums = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  guarded([&] {
    int16 size = 0;
    bool by_value = false;
    char alignment = 0;
    get_typlenbyvalalign(ARR_ELEMTYPE(array), &size, &by_value, &alignment);
    deconstruct_array(array, ARR_ELEMTYPE(array), size, by_value, alignment, &datums, &nulls, &count);
  });
  std::vector<Field> fields;
  fields.reserve(count);
  for (int i = 0; i < count; ++i) fields.emplace_back(datums[i], ARR_ELEMTYPE(array), nulls[i]);
  return fields;
}

std::vector<int64_t> Field::integers() const {
  return read_array<int64_t>(*this, datum_, type_ == INT8ARRAYOID, &Field::integer);
}

std::vector<double> Field::reals() const {
  return read_array<double>(*this, datum_, type_ == FLOAT8ARRAYOID, &Field::real);
}

std::vector<float> Field::floats() const {
  return read_array<float>(*this, datum_, type_ == FLOAT4ARRAYOID, &Field::real);
}

std::vector<std::string> Field::texts() const {
  return read_array<std::string>(*this, datum_, false, &Field::text);
}

}  // namespace errand::pg
