#pragma once

#include <string>

#include "cli/formats/lanes.h"
#include "cli/io/document.h"

// The GeoJSON of Nav2's route server: a Point for each node and a line for each directed edge.
namespace errand::cli {

// Each edge becomes a one-way lane of `graph`. A node is named by its `name` property, else "node ID" in
// graph 0 and "node GRAPH.ID" in others. A node in any `frame` but the map's is refused.
LaneNetwork read_route_graph(const Node& document, int graph, const std::string& map_frame = "map");

// Nodes and edges keep the ids and other properties that they were read with; the rest get unused ids.
std::string route_graph_json(const LaneNetwork& network, const std::string& name, int graph);

}  // namespace errand::cli
