#include "functions/sketch/stored_sketch.h"
#include "lib/sketch/glyphs.h"
#include "lib/sketch/parser.h"
#include "lib/sketch/picture.h"
#include "lib/sketch/printer.h"
#include "lib/sketch/route.h"
#include "pg/call.h"
#include "pg/query.h"

namespace errand::functions {
namespace {

std::vector<sketch::RouteStep> route_between(const StoredSketch& stored, const pg::Field& start,
                                             const pg::Field& goal) {
  const int from = stored.landmark_named(start.text());
  return sketch::plan_route(stored.sketch, from, stored.landmark_named(goal.text()));
}

std::vector<std::string> tied_place_names(const StoredSketch& stored) {
  static pg::Query ties(
      "SELECT landmark_id, string_agg(name, ', ' ORDER BY name) "
      "FROM errand.landmark_place JOIN errand.place ON id = place_id WHERE sketch_id = $1 GROUP BY 1");
  std::vector<std::string> names(stored.sketch.size());
  for (const pg::Row& row : ties.read({stored.id})) names[stored.index_of(row[0].integer())] = row[1].text();
  return names;
}

}  // namespace

ERRAND_FUNCTION(errand_landmark_key) {
  call.result(sketch::landmark_key(call[0].text()));
}

ERRAND_FUNCTION(errand_sketch_id) {
  call.result(sketch_named(call[0].text()));
}

ERRAND_FUNCTION(errand_landmark_id) {
  const StoredSketch stored = load_sketch(call[0].text());
  call.result(stored.landmark_ids[stored.landmark_named(call[1].text())]);
}

ERRAND_FUNCTION(errand_parse_sketch) {
  const sketch::ParsedSketch parsed = sketch::parse(call[0].text());
  for (const std::string& note : parsed.notes) pg::notice(note);
  const auto id_of = [&](int landmark) {
    return landmark == sketch::kNoLandmark ? pg::Value(std::nullopt) : pg::Value(parsed.sketch[landmark].id);
  };
  for (const sketch::Landmark& landmark : parsed.sketch.landmarks()) {
    const std::optional<sketch::Spot>& spot = landmark.drawn_at;
    call.add_row({landmark.id, spot ? pg::Value(spot->line) : std::nullopt,
                  spot ? pg::Value(spot->column) : std::nullopt, id_of(landmark.neighbours[sketch::kEast]),
                  id_of(landmark.neighbours[sketch::kSouth])});
  }
}

ERRAND_FUNCTION(errand_plan_sketch_route) {
  const StoredSketch stored = load_sketch(call[0].text());
  int seq = 0;
  std::optional<sketch::Heading> arriving;
  for (const auto& [landmark, leaving] : route_between(stored, call[1], call[2])) {
    call.add_row({++seq, stored.sketch[landmark].id, leaving ? pg::Value(name_of(*leaving)) : std::nullopt,
                  arriving && leaving ? pg::Value(turn_between(*arriving, *leaving)) : std::nullopt});
    arriving = leaving;
  }
}

ERRAND_FUNCTION(errand_sketch_text) {
  call.result(sketch::to_text(load_sketch(call[0].text()).sketch));
}

ERRAND_FUNCTION(errand_draw_sketch) {
  if (call[0].null()) return;
  const StoredSketch stored = load_sketch(call[0].text());
  const auto route =
      call.any_null(3) ? std::vector<sketch::RouteStep>{} : route_between(stored, call[1], call[2]);
  call.result(sketch::to_svg(stored.sketch, tied_place_names(stored), route));
}

}  // namespace errand::functions
