#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/base/geometry.h"
#include "robot_client/modes/tags/pose_belief.h"

namespace errand::tags {

// All that the robot can do. It is not told how far it really moved, nor what it touched.
class Body {
 public:
  virtual ~Body() = default;
  virtual void turn(double angle) = 0;
  virtual void advance(double distance) = 0;
  virtual std::vector<std::string> read_tags() = 0;
};

struct Landmark {
  std::string uid;
  Point at;
  double spacing = 0;
};

// What the robot asks of the database.
class Guide {
 public:
  virtual ~Guide() = default;
  // Nothing for a tag that marks no position, such as an object's.
  virtual std::optional<Landmark> landmark(const std::string& uid) = 0;
  // From near `from`, on the surface of the tag just read, to the reachable tag nearest to `goal`.
  virtual std::vector<Landmark> route(const Landmark& read, const Pose& from, Point goal) = 0;
  virtual Pose pose_from_tags(const Landmark& first, const Landmark& second) = 0;
  // Told after every reading. Returns false to end the trip there.
  virtual bool carry_on(const Pose& believed) = 0;
  // Returns once the robot may take a step that keeps it `within` that many metres of the tag last read.
  virtual void before_step(const Landmark& /*last_read*/, double /*within*/) {}
};

enum class TripEnd { arrived, stopped, no_route, lost };

struct TripCounts {
  int replans = 0;      // After a tag off the route.
  int relocations = 0;  // After too long without a tag.
  double advanced = 0;
};

// The movement control of Kusano and Tomii: follow the route tag by tag, replan from any tag that is
// off it, and after too long without a tag probe until two give position and heading.
class Pilot {
 public:
  // `last_known` is trusted only if the tag under the robot agrees with it.
  Pilot(Body& body, Guide& guide, const Pose& last_known);

  TripEnd go_to(Point goal);
  // A trip ends at the first sound of its last tag, which between sparse tags is well short of it. This
  // goes on until the arm surely reaches `target`, and keeps a body of that radius off it.
  void close_in(Point target, double radius, double arm);
  // Reads where it stands, unless it has read a tag before.
  void look();
  // The next trip begins by probing for two tags.
  void doubt_pose() { located_ = false; }

  const Pose& pose() const { return belief_.pose(); }
  // The tag last read; before the first, a nameless one at the last known pose.
  Landmark anchor() const;
  const TripCounts& counts() const { return counts_; }

 private:
  enum class LegEnd { arrived, stopped, off_route, lost };

  LegEnd follow(const std::vector<Landmark>& route);
  void step_towards(Point target);
  bool relocate();
  bool probe(std::optional<Landmark> first);
  std::optional<Landmark> spiral_to_a_tag();
  void turn(double angle);
  void advance();
  // The position tag under the robot, if it reads one.
  std::optional<Landmark> read();
  double spacing() const;

  Body& body_;
  Guide& guide_;
  PoseBelief belief_;
  Point put_down_at_;
  std::optional<Landmark> last_tag_;
  double advanced_at_last_tag_ = 0;
  bool located_ = true;
  bool stopped_ = false;
  TripCounts counts_;
};

}  // namespace errand::tags
