#pragma once

#include <cstdint>
#include <string>

// The session that this backend serves.
namespace errand::pg {

// The role on whose behalf a function runs, also inside SECURITY DEFINER.
std::string caller_name();
bool caller_has_rights_of(const char* role);

// An advisory lock that is named after one of errand's tables and an id.
void lock_until_commit(const char* table, int64_t id);
bool reads_committed();

// clock_timestamp(), as Field::seconds() counts.
double clock_seconds();

// For an error that is no errand::Fault.
[[noreturn]] void raise_error(const char* sqlstate, const std::string& message, const std::string& hint);

}  // namespace errand::pg
