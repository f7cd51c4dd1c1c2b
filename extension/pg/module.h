#pragma once

namespace errand::pg {

// Has the server load another of the extension's libraries, and returns the address of a symbol in it.
const void* library_symbol(const char* library, const char* symbol);

}  // namespace errand::pg
