#pragma once

#include <deque>
#include <mutex>

#include "cli/inputs.hpp"
#include "cli/view/paint.hpp"

namespace clearway::cli::view {

/// An immutable map for one robot and one list of strokes.
struct Scene {
  std::int64_t id = 0;
  /// The command line's options, with the page's robot options applied.
  Options options;
  Paint paint;
  Map map;
  /// `map`, with soft cells traversable if the selected planner crosses them.
  Map planner_map;
  /// The JSON of the robot, and of the strokes and zones. These are cache keys for the next scene.
  std::string robot;
  std::string strokes;
  /// Warnings about the page's zones.
  std::vector<std::string> warnings;
};

/// A thread-safe cache of the most recent scenes, by id.
class Scenes {
 public:
  Scenes(Options options, Map base_map)
      : options_(std::move(options)), base_map_(std::move(base_map)) {}

  /// Prepares the map for the `robot`, `strokes` and `planner` of `body`. Its `zones`, if it has
  /// any, replace those of the command line.
  std::shared_ptr<const Scene> add(const Value& body, const Cancellation& cancellation);
  /// Returns null if the scene was evicted.
  [[nodiscard]] std::shared_ptr<const Scene> find(std::int64_t id) const;

 private:
  Options options_;
  Map base_map_;
  mutable std::mutex mutex_;
  std::deque<std::shared_ptr<const Scene>> cache_;
  std::int64_t last_id_ = 0;
};

}  // namespace clearway::cli::view
