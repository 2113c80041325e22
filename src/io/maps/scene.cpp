// The scene JSON of the paper's authors: a square or cubic grid and convex obstacles.

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/records.hpp"
#include "geometry/qhull.hpp"
#include "io/maps/formats.hpp"

namespace clearway {
namespace {

/// A cell is occupied if its centre is within this distance of a hull, in cells.
constexpr double tolerance = 0.001;
constexpr double max_vertex_distance = 1e7;
/// Maximum sum of faces times rows over a scene, which takes a few seconds to rasterise.
constexpr double max_work = 1e9;

/// The points p with normal . p + offset <= 0.
struct HalfSpace {
  Point normal;
  double offset;
};

std::vector<HalfSpace> compute_hull(const Path& vertices, int dims) {
  std::vector<HalfSpace> faces;
  Qhull(vertices, dims, "qhull Pp").for_each_facet([&](const facetT& facet) {
    faces.push_back(
        {{facet.normal[0], facet.normal[1], dims == 3 ? facet.normal[2] : 0}, facet.offset});
  });
  return faces;
}

/// Replaces each vertex by the corners of a box with sides of `thickness` cells.
Path thicken(const Path& vertices, int dims, double thickness) {
  Path corners;
  for (const Point& vertex : vertices) {
    Box{{0, 0, 0}, {1, 1, dims - 2}}.for_each([&](const Cell& side) {
      corners.push_back(
          moved(vertex, offset({0.5, 0.5, dims == 3 ? 0.5 : 0}, centre(side)), thickness));
    });
  }
  return corners;
}

Box compute_cell_bounds(const Path& vertices, const Shape& shape) {
  Box box{{1 << 30, 1 << 30, 1 << 30}, {-1, -1, -1}};
  for (const Point& vertex : vertices) {
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] =
          std::min(box.low[axis], static_cast<int>(std::ceil(vertex[axis] - tolerance)));
      box.high[axis] =
          std::max(box.high[axis], static_cast<int>(std::floor(vertex[axis] + tolerance)));
    }
  }
  return shape.grown(box, 0);
}

void fill_hull(Grid& grid, const Box& box, const std::vector<HalfSpace>& faces) {
  Box{{0, box.low[1], box.low[2]}, {0, box.high[1], box.high[2]}}.for_each([&](const Cell& row) {
    double first = box.low[0];
    double last = box.high[0];
    for (const HalfSpace& face : faces) {
      const double slack = tolerance - face.offset - dot(face.normal, centre(row));
      if (face.normal[0] > 0) last = std::min(last, std::floor(slack / face.normal[0]));
      if (face.normal[0] < 0) first = std::max(first, std::ceil(slack / face.normal[0]));
      if (first > last || (face.normal[0] == 0 && slack < 0)) return;
    }
    grid.fill({{static_cast<int>(first), row[1], row[2]}, {static_cast<int>(last), row[1], row[2]}},
              Occupancy::occupied);
  });
}

Path parse_vertices(const Value& polygon, int dims) {
  const List& points = (polygon.is_list() ? polygon : polygon.at("polygon")).list("polygon");
  if (points.empty() || points.size() > limits::max_polygon_vertices) {
    throw Error(std::format("the vertex count is {}, but must be between 1 and the limit of {}",
                            points.size(), limits::max_polygon_vertices));
  }
  Path vertices;
  for (const Value& point : points) {
    vertices.push_back(point_from(point, dims, "a vertex"));
    if (norm(vertices.back()) > max_vertex_distance)
      throw Error("a vertex exceeds the limit of 10000000 cells from the origin");
  }
  return vertices;
}

std::size_t parse_count(const Value& scene, const char* key, std::size_t fallback) {
  const Value* value = scene.find(key);
  if (value == nullptr) return fallback;
  const auto count = static_cast<std::size_t>(value->integer(key));
  if (count > limits::max_queries) {
    throw Error(std::format("{} is {}, but must be between 0 and the limit of {}", key,
                            value->integer(key), limits::max_queries));
  }
  return count;
}

/// Returns cellSize, or `resolution` if the key is missing or null.
std::optional<double> parse_cell_size(const Value& scene, std::optional<double> resolution) {
  if (const Value* size = scene.find("cellSize")) return size->number("cellSize");
  for (const Field& field : scene.record("the scene")) {
    if (!resolution && lower_case(trimmed(field.key)) == "cellsize") {
      throw Error("cellSize is null; set it to the metres per cell, or give a resolution");
    }
  }
  return resolution;
}

SceneQueries parse_scene_queries(const Value& scene, int dims) {
  SceneQueries queries;
  queries.repeats = std::max<std::size_t>(parse_count(scene, "timesEachGoal", 1), 1);
  const Value* random = scene.find("randomStartGoal");
  if (random != nullptr && random->boolean("randomStartGoal")) {
    queries.random = parse_count(scene, "numStartGoals", 0);
  } else if (const Value* pairs = scene.find("startGoalPairs")) {
    for (const Value& pair : pairs->list("startGoalPairs")) {
      queries.pairs.emplace_back(point_from(pair.at("start"), dims, "start"),
                                 point_from(pair.at("goal"), dims, "goal"));
    }
  }
  return queries;
}

}  // namespace

LoadedMap parse_scene(const Value& scene, const LoadOptions& options) {
  if (scene.find("algoDetails") != nullptr || scene.find("planners") != nullptr) {
    throw Error("the file is a run file, not a map; pass it to 'clearway bench'");
  }
  const std::int64_t side = scene.at("gridSize").integer("gridSize");
  const std::int64_t dimension = scene.at("dimensionOfGrid").integer("dimensionOfGrid");
  if (dimension != 2 && dimension != 3)
    throw Error(std::format("dimensionOfGrid must be 2 or 3, not {}", dimension));
  const int dims = static_cast<int>(dimension);
  const std::optional<double> cell_size = parse_cell_size(scene, options.resolution);
  LoadedMap map{Grid(Shape(std::vector(dims, side)), Frame(cell_size.value_or(1))),
                {},
                false,
                parse_scene_queries(scene, dims)};

  if (!cell_size) map.warnings.emplace_back("cellSize is missing; using 1 m");
  // A flat polygon has no interior, so it blocks the cells that it passes through.
  const double flat_thickness = options.reader_version == 1 ? tolerance / 20 : 1 - 10 * tolerance;
  std::size_t number = 0;

  double work = 0;
  for (const Value& polygon : scene.at("polygons").list("polygons")) {
    ++number;
    try {
      Path vertices = parse_vertices(polygon, dims);
      std::vector<HalfSpace> faces = compute_hull(vertices, dims);
      if (faces.empty()) {
        vertices = thicken(vertices, dims, flat_thickness);
        faces = compute_hull(vertices, dims);
      }
      if (faces.empty()) throw Error("its convex hull cannot be computed");
      const Box box = compute_cell_bounds(vertices, map.grid.shape());
      work +=
          std::max(box.extent(1), 0) *
          (std::max(box.extent(2), 0) * (static_cast<double>(faces.size()) + box.extent(0) / 64.0));
      if (work > max_work)
        throw Error("the scene exceeds the limit on the number and size of polygons");
      fill_hull(map.grid, box, faces);
    } catch (const Error& error) {
      throw Error(std::format("polygon {}: {}", number, error.what()));
    }
  }

  return map;
}

}  // namespace clearway
