#pragma once

#include <map>

#include "clearway/collision/traffic.hpp"
#include "io/tables/table.hpp"

/// Detects tracks that were misread, from the motion that they describe.
namespace clearway {

/// Whether every time is an integer too small to be a Unix time.
bool has_integer_times(std::span<const MovingObstacle> obstacles);

/// The median speed of the obstacles that move, if their times look like frame numbers: at least
/// `min_step_count` mostly even steps, at a fraction of walking speed. Rows must be sorted.
std::optional<double> find_frame_number_speed(std::span<const MovingObstacle> obstacles,
                                              std::size_t min_step_count);

/// Throws Error for an obstacle so fast that its rows must be those of several. Rows must be
/// sorted.
void check_track_speeds(std::span<const MovingObstacle> obstacles, bool in_cells);

/// Throws Error for an obstacle with a single row, unless it is a spurious detection in a recorded
/// crowd. Returns the number of spurious detections.
std::size_t check_single_rows(const Traffic& traffic);

/// Collects the values of a table's unread columns, to find one that is an id under another title.
class IdColumnDetector {
 public:
  explicit IdColumnDetector(const ColumnIndices& unread_columns = {});

  void add_row(const Fields& fields);
  /// The index of a column whose values alternate in time, and which splits `rows` into tracks that
  /// are slower than the single one; or no_column. `rows` are in the order of add_row().
  [[nodiscard]] std::size_t find_id_column(const Trajectory& rows) const;

 private:
  struct Candidate {
    std::size_t column = 0;
    std::map<std::string, std::uint16_t> group_by_value{};
    std::vector<std::uint16_t> group_by_row{};
  };

  std::vector<Candidate> candidates_;
};

}  // namespace clearway
