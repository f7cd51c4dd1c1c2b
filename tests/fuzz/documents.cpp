// Any text is either refused with an Error or read as rooms, a route graph or an Open-RMF building.
// clang-format off
// sources: cli/io/code_page.cpp cli/io/console.cpp cli/io/decimal.cpp cli/io/document*.cpp cli/io/encoding.cpp
// sources: cli/io/file.cpp cli/io/json.cpp cli/io/words.cpp cli/io/yaml.cpp cli/formats/geojson.cpp
// sources: cli/formats/lanes.cpp cli/formats/route_graph.cpp cli/formats/rmf/*.cpp lib/base/geometry.cpp
// sources: lib/grid/occupancy_grid.cpp lib/grid/raster.cpp
// libraries: fmt icu-uc zlib yaml-cpp
// clang-format on
#include <cstdint>

#include "cli/formats/geojson.h"
#include "cli/formats/rmf/floor_plan.h"
#include "cli/formats/route_graph.h"
#include "cli/io/encoding.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace errand::cli;
  // Coarse, so that the largest grid that a few digits can ask for is seldom reached.
  constexpr double kResolution = 50;
  try {
    const std::string text = decode_text({data, data + size}, "utf-8", "fuzz");
    if (text.starts_with('{')) {
      const Node document = parse_json(text, "fuzz");
      route_graph_json(read_route_graph(document, 0), "fuzz", 0);
      read_room_outlines(document);
    } else {
      const rmf::Building building = rmf::read_building(parse_yaml(text, "fuzz"), std::nullopt);
      for (const rmf::Level& level : building.levels) rmf::draw_level(level, building.lifts, kResolution);
    }
  } catch (const errand::Error&) {
    return 0;
  }
  return 0;
}
