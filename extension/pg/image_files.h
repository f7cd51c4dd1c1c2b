#pragma once

#include "lib/grid/image.h"
#include "pg/cache.h"

// Images that backends share: see "The cache" in docs/architecture.md.
namespace errand::pg {

// The image of that key in this database. Null while the cache is off.
std::shared_ptr<grid::ImageStore> image_file(const CacheKey& key, bool may_save);

}  // namespace errand::pg
