// import graph and export graph.
#include <fmt/format.h>

#include "cli/database.h"
#include "cli/formats/route_graph.h"
#include "cli/io/console.h"
#include "cli/io/file.h"
#include "cli/world/floor.h"
#include "cli/world/import.h"
#include "cli/world/lane_store.h"

namespace errand::cli {
namespace {

Parameter graph_option() {
  return option("--graph", "N", "The lane graph, as in errand.robot.lane_graph", "0");
}

int graph_number(const Arguments& arguments) {
  return static_cast<int>(arguments.integer("--graph", 0, INT32_MAX));
}

std::string graph_source(int graph) {
  return fmt::format("Nav2 graph {}", graph);
}

void import_graph(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const int graph = graph_number(arguments);
  const LaneNetwork network = read_route_graph(read_json(arguments.text("FILE"), arguments.encoding()), graph,
                                               arguments.text("--frame"));
  Import run(arguments);
  run.claim_floor(floor);
  store_lanes(run.db(), floor, graph_source(graph), network);
  run.finish(fmt::format("{}: {}, {}\n", floor, counted(network.waypoints.size(), "waypoint"),
                         counted(network.lanes.size(), "lane")));
}

void export_graph(const Arguments& arguments) {
  const std::string& floor = arguments.text("--floor");
  const int graph = graph_number(arguments);
  connection::Connection& db = database(arguments);
  connection::Transaction snapshot(db, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  use_postgis(db);
  const int64_t floor_id = db.query("SELECT errand.place_id($1, 'floor')", {floor}).value().integer();
  const LaneNetwork network = stored_lanes(db, floor_id, graph_source(graph), graph);
  if (network.lanes.empty()) {
    throw Error(Fault::wrong_state, fmt::format("floor \"{}\" has no lanes in graph {}", floor, graph));
  }
  write_file(arguments.text("OUT"), route_graph_json(network, floor, graph));
}

const Registration kImportGraph{
    {"import graph",
     "Read a Nav2 route graph as waypoints and lanes",
     "errand import graph depot_graph.geojson --floor L1",
     {positional("FILE", "GeoJSON in map metres"), new_floor_option(), graph_option(),
      option("--frame", "NAME", "The map's frame, in which all nodes must be", "map"), dry_run_option(),
      encoding_option()},
     import_graph}};

const Registration kExportGraph{
    {"export graph",
     "Write a floor's waypoints and lanes as a Nav2 route graph",
     "errand export graph --floor L1 lanes.geojson",
     {positional("OUT", "The GeoJSON file, or - for standard output"), known_floor_option(), graph_option()},
     export_graph}};

}  // namespace
}  // namespace errand::cli
