// The simulated RFID reader, which every simulated robot has.
#include "drivers/simulator/simulation.h"
#include "drivers/simulator/tags/slip.h"
#include "lib/program/stopwatch.h"

namespace errand::simulator {
namespace {

using protocol::Message;

constexpr double kReadSeconds = 0.02;
// Objects and tags are taken from the database again after this many times as long as that took.
constexpr double kReloadPatience = 20;

// Tags that were surveyed one by one are taken to be spaced as far as is usual between neighbours.
constexpr const char* kTagsOfSurface = R"(
    SELECT uid, ST_X(l.location) AS x, ST_Y(l.location) AS y, coalesce(t.spacing, (
      SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY (
        SELECT n.location <-> s.location FROM errand.floor_tag n WHERE n.surface_id = $1 AND n.id <> s.id
        ORDER BY 1 LIMIT 1))
      FROM (SELECT * FROM errand.floor_tag WHERE surface_id = $1 AND spacing IS NULL ORDER BY id LIMIT 200) s), 0)
      AS spacing
    FROM errand.tag_locations l JOIN errand.floor_tag t USING (uid) WHERE l.surface_id = $1 ORDER BY t.id)";

class TagReader {
 public:
  explicit TagReader(Simulation& simulation) : simulation_(simulation) {}

  Message read() {
    if (floor_id_ != simulation_.floor_id() || since_reload_.seconds() > kReloadPatience * reload_seconds_)
      reload();
    std::vector<std::string> heard;
    for (const Transponder& tag : tags_) {
      const bool in_range = distance(tag.at, simulation_.true_pose().position()) <= tag.range;
      if (in_range && !tags::Slip::misses_read(simulation_.random())) heard.push_back(tag.uid);
    }
    simulation_.pass_time(kReadSeconds);
    return protocol::done().set("tags", heard);
  }

  void forget() { floor_id_.reset(); }

 private:
  struct Transponder {
    std::string uid;
    Point at;
    double range = 0;
  };

  void reload() {
    since_reload_.restart();
    const connection::Row robot = simulation_.db().query(
        "SELECT read_range, coalesce(surface_id, $2) AS surface FROM errand.robot WHERE id = $1",
        {simulation_.profile().id, simulation_.floor_id()})[0];
    std::vector<Transponder> loaded;
    for (const connection::Row tag : simulation_.db().query(kTagsOfSurface, {robot["surface"].integer()})) {
      loaded.push_back({tag["uid"].text(),
                        {tag["x"].real(), tag["y"].real()},
                        tags::Slip::kReadRangeInSpacings * tag["spacing"].real()});
    }
    for (const TrueObject& object : simulation_.objects()) {
      if (!object.tag.empty()) loaded.push_back({object.tag, object.position, robot["read_range"].real()});
    }
    tags_ = std::move(loaded);
    floor_id_ = simulation_.floor_id();
    reload_seconds_ = since_reload_.seconds();
  }

  Simulation& simulation_;
  std::vector<Transponder> tags_;
  std::optional<int64_t> floor_id_;
  program::Stopwatch since_reload_;
  double reload_seconds_ = 0;
};

class TagReaderCalls : public Plugin {
 public:
  void attach(Simulation& simulation) override {
    if (!simulation.profile().start) return;
    const auto reader = std::make_shared<TagReader>(simulation);
    simulation.handle("read_tags", [reader](const Message&) { return reader->read(); });
    for (const char* op : {"pick", "drop"}) {
      simulation.handle(op, [reader, handling = simulation.handle(op, nullptr)](const Message& request) {
        reader->forget();
        return handling(request);
      });
    }
  }
};

const bool kTagReaderCalls = TagReaderCalls::install<TagReaderCalls>();

}  // namespace
}  // namespace errand::simulator
