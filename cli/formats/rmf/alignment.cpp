#include "cli/formats/rmf/alignment.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "cli/formats/geojson.h"
#include "cli/formats/rmf/building.h"
#include "cli/io/console.h"
#include "cli/io/words.h"

namespace errand::cli::rmf {
namespace {

using Complex = std::complex<double>;
using Fiducials = std::map<std::string, Complex>;

// What the traffic editor shows a drawing at until it is measured.
constexpr double kUnmeasuredScale = 0.05;

std::optional<double> measured_scale(const Node& level) {
  double sum = 0;
  int count = 0;
  for (const Node& measurement : level.items_of("measurements")) {
    const std::span<const Node> ends = measurement.items(2);
    const double pixels =
        distance(read_position(vertex_at(level, ends[0])), read_position(vertex_at(level, ends[1])));
    const Node* metres = parameter_of(measurement, 2, "distance");
    if (metres == nullptr || metres->number() <= 0 || pixels == 0) {
      warn(fmt::format("{}: left out the measurement on line {}, which has no length", level.key(),
                       measurement.line()));
      continue;
    }
    sum += metres->number() / pixels;
    ++count;
  }
  return count == 0 ? std::nullopt : std::optional(sum / count);
}

Fiducials read_fiducials(const Node& level) {
  Fiducials fiducials;
  for (const Node& fiducial : level.items_of("fiducials")) {
    const Point at = read_position(fiducial);
    const std::string name = fiducial.items().size() > 2 ? fiducial.items()[2].text() : "";
    if (!name.empty()) fiducials.emplace(name, Complex(at.x, -at.y));
  }
  return fiducials;
}

struct FiducialFit {
  size_t shared = 0;
  Complex own_centre;
  Complex known_centre;
  std::optional<Complex> factor;  // Least squares; it takes two fiducials that lie apart.
};

FiducialFit fit_fiducials(const Fiducials& own, const Fiducials& known) {
  std::vector<std::pair<Complex, Complex>> pairs;
  for (const auto& [name, at] : own) {
    if (known.contains(name)) pairs.emplace_back(at, known.at(name));
  }
  FiducialFit fit;
  fit.shared = pairs.size();
  for (const auto& [from, to] : pairs) {
    fit.own_centre += from / static_cast<double>(pairs.size());
    fit.known_centre += to / static_cast<double>(pairs.size());
  }
  Complex covariance;
  double spread = 0;
  for (const auto& [from, to] : pairs) {
    covariance += std::conj(from - fit.own_centre) * (to - fit.known_centre);
    spread += std::norm(from - fit.own_centre);
  }
  if (spread > 0 && std::abs(covariance) > 0) fit.factor = covariance / spread;
  return fit;
}

double reference_scale(const Node& building) {
  const Node& reference = reference_level(building);
  if (const std::optional<double> own = measured_scale(reference)) return *own;
  for (const Node& level : building["levels"].items()) {
    const std::optional<double> scale = measured_scale(level);
    if (!scale) continue;
    const FiducialFit fit = fit_fiducials(read_fiducials(reference), read_fiducials(level));
    warn(fmt::format("{} has no measurement; took its scale from {}{}", reference.key(), level.key(),
                     fit.factor ? " through their fiducials" : ""));
    return *scale * std::abs(fit.factor.value_or(1));
  }
  warn(fmt::format("no level has a measurement; took {} m a pixel (--scale overrides this)",
                   kUnmeasuredScale));
  return kUnmeasuredScale;
}

Placement place_level(const Node& level, const Fiducials& known, double fallback_scale) {
  const FiducialFit fit = fit_fiducials(read_fiducials(level), known);
  const std::optional<double> own_scale = measured_scale(level);
  const Complex factor = fit.factor.value_or(own_scale.value_or(fallback_scale));
  if (!fit.factor) {
    warn(fmt::format("{} shares {} with the levels before it{}; took {} scale and no turn{}", level.key(),
                     counted(fit.shared, "fiducial"), own_scale ? "" : " and has no measurement",
                     own_scale ? "its own" : "the reference level's", fit.shared == 0 ? " or shift" : ""));
  } else if (!own_scale) {
    note(fmt::format("{} has no measurement; took its scale from its fiducials", level.key()));
  }
  return {true, factor, fit.known_centre - factor * fit.own_centre};
}

// Of the building's generate_crs, or else of the UTM zone of its first vertex.
int epsg_code(const Node& building) {
  constexpr std::string_view kAuthority = "epsg:";
  constexpr int kLargestCode = 999'999;
  if (const Node* crs = parameter_in(building.find("parameters"), "generate_crs");
      crs != nullptr && !crs->name().empty()) {
    const std::string name = ascii_lower(crs->name());
    const int64_t code =
        name.starts_with(kAuthority) ? parse_integer(name.substr(kAuthority.size())).value_or(0) : 0;
    if (code <= 0 || code > kLargestCode) {
      throw crs->error(
          fmt::format("generate_crs is {}, not a code such as EPSG:32632", excerpt(crs->name())));
    }
    return static_cast<int>(code);
  }
  constexpr int kUtmNorth = 32600;
  constexpr int kUtmSouth = 32700;
  constexpr double kZoneDegrees = 6;
  const Point first = read_position(reference_level(building)["vertices"].items(1).front());
  const int zone = static_cast<int>(std::clamp((first.x + 180) / kZoneDegrees, 0.0, 59.0)) + 1;
  const int code = (first.y < 0 ? kUtmSouth : kUtmNorth) + zone;
  warn(fmt::format("the building has no generate_crs; took its UTM zone, EPSG:{}", code));
  return code;
}

// The origin is the file's suggested offset, as in Open-RMF's simulated worlds.
Placement place_degrees(const Node& building, const Node& system, const Projection& project) {
  const auto offset = [&](std::string_view key) {
    const Node* value = parameter_in(building.find("parameters"), key);
    return value == nullptr ? 0 : value->number();
  };
  return {
      false, 1, -Complex(offset("suggested_offset_x"), offset("suggested_offset_y")),
      [&system, &project, epsg = epsg_code(building)](Point degrees) {
        if (std::abs(degrees.x) > 180 || std::abs(degrees.y) > 90) {
          throw system.error(fmt::format("({}, {}) is not a longitude and a latitude", degrees.x, degrees.y));
        }
        return project(epsg, degrees);
      }};
}

// The one placement of all levels, unless they are drawn in pixels.
std::optional<Placement> common_placement(const Node& building, const Projection& project) {
  const Node* system = building.find("coordinate_system");
  if (system == nullptr || system->text() == "reference_image") return std::nullopt;
  if (system->text() == "cartesian_meters") return Placement{false, 1, 0};
  if (system->text() == "wgs84" && project) return place_degrees(building, *system, project);
  throw system->error(fmt::format("the coordinate system {} is not supported", excerpt(system->text())),
                      "Use reference_image, cartesian_meters or wgs84.");
}

}  // namespace

Point Placement::apply(Point drawn) const {
  if (project) drawn = project(drawn);
  const Complex placed = factor * Complex(drawn.x, flips_y ? -drawn.y : drawn.y) + shift;
  return {placed.real(), placed.imag()};
}

const Node& reference_level(const Node& building) {
  const Node* name = building.find("reference_level_name");
  if (name == nullptr || name->text().empty()) return building["levels"].items(1).front();
  return building["levels"][name->text()];
}

const Node& vertex_at(const Node& level, const Node& index) {
  const std::span<const Node> vertices = level.items_of("vertices");
  if (index.integer() < 0 || index.integer() >= std::ssize(vertices)) {
    throw index.error(fmt::format("{} has no vertex {}", level.key(), index.text()));
  }
  return vertices[static_cast<size_t>(index.integer())];
}

std::map<std::string, Placement> align_levels(const Node& building, std::optional<double> scale,
                                              const Projection& project) {
  std::map<std::string, Placement> placements;
  if (const std::optional<Placement> common = common_placement(building, project)) {
    for (const Node& level : building["levels"].items()) placements[level.key()] = *common;
    return placements;
  }
  const double metres_a_pixel = scale ? *scale : reference_scale(building);
  Fiducials known;
  const auto settle = [&](const Node& level, const Placement& placement) {
    placements[level.key()] = placement;
    for (const auto& [name, at] : read_fiducials(level))
      known.emplace(name, placement.factor * at + placement.shift);
  };
  settle(reference_level(building), {true, metres_a_pixel, 0});
  for (const Node& level : building["levels"].items()) {
    if (!placements.contains(level.key())) settle(level, place_level(level, known, metres_a_pixel));
  }
  return placements;
}

}  // namespace errand::cli::rmf
