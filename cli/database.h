#pragma once

#include "cli/command.h"
#include "lib/connection/connection.h"

namespace errand::cli {

// The program's connection, opened on first use from --db and libpq's environment. The server's notices go
// to standard error. From then on Ctrl-C cancels the running statement and ends the process, which rolls
// back an open transaction.
connection::Connection& database(const Arguments& arguments);

// Puts PostGIS, whichever schema holds it, on the search path until the transaction ends.
void use_postgis(connection::Connection& db);

}  // namespace errand::cli
