#include "robot_client/api/sketches.h"

namespace errand::site {

sketch::Sketch sketch_from(const connection::Result& landmarks) {
  sketch::Sketch drawn;
  for (const connection::Row& row : landmarks) {
    std::optional<sketch::Spot> drawn_at;
    if (!row["drawn_line"].is_null() && !row["drawn_column"].is_null()) {
      drawn_at = {static_cast<int>(row["drawn_line"].integer()),
                  static_cast<int>(row["drawn_column"].integer())};
    }
    drawn.add(row["landmark"].text(), row["key"].text(), drawn_at);
  }
  for (int from = 0; from < landmarks.size(); ++from) {
    for (const sketch::Heading heading : {sketch::kEast, sketch::kSouth}) {
      const std::optional<std::string> key = landmarks[from][std::string(name_of(heading))].optional_text();
      if (const std::optional<int> to = key ? drawn.find(*key) : std::nullopt)
        drawn.join({from, heading, *to});
    }
  }
  return drawn;
}

}  // namespace errand::site
