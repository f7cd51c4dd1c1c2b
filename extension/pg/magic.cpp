// The mark by which PostgreSQL accepts a library. Each of ours links this file.

#include "pg/server.h"

#pragma GCC visibility push(default)
extern "C" {
PG_MODULE_MAGIC;
}
#pragma GCC visibility pop
