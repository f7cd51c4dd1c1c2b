#pragma once

#include <map>
#include <memory>

#include "functions/world/names.h"
#include "lib/search/spots.h"
#include "lib/world/floor_layout.h"

namespace errand::functions {

// Reads what is known of where objects have been, and which rooms and furniture that concerns.
class History {
 public:
  // None for an object on board a robot. Places that are on no floor are left out.
  search::Clues clues_to(const StoredObject& object);
  // Of all clues so far. They last as long as this does.
  std::vector<search::Site> sites() const;

 private:
  struct Floor {
    std::shared_ptr<const world::FloorLayout> layout;
    std::vector<search::Clue> clues;
  };

  Floor* floor_with(world::Id place);

  std::map<world::Id, Floor> floors_;
  std::map<world::Id, Floor*> floor_of_place_;
};

}  // namespace errand::functions
