#include "smoothing/corner_rounding.hpp"

#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// A straight line from the last arc's end, and then an arc round one corner.
struct Segment {
  Point tangent{};
  double straight_length = 0;
  Point inward{};
  /// The distance from the corner to either end of the arc. It is 0 for a sharp corner.
  double tangent_length = 0;
  double angle = 0;
  double radius = 0;

  [[nodiscard]] double length() const { return straight_length + radius * angle; }
  [[nodiscard]] bool is_sharp() const { return tangent_length == 0; }
};

class CornerRounder {
 public:
  explicit CornerRounder(const Legs& legs) : points_{legs.front().front()} {
    for (const Path& leg : legs) {
      points_.insert(points_.end(), leg.begin() + 1, leg.end());
      joints_.push_back(points_.size() - 2);
    }
    segments_.resize(points_.size() - 1);
    for (std::size_t i = 0; i < segments_.size(); ++i)
      segments_[i].tangent = unit(offset(points_[i], points_[i + 1]));
    for (std::size_t i = 0; i < segments_.size(); ++i) {
      if (is_joint(i)) continue;
      Segment& segment = segments_[i];
      const Point& next = segments_[i + 1].tangent;
      segment.inward = unit(across(next, segment.tangent));
      segment.angle = std::atan2(norm(cross(next, segment.tangent)), dot(next, segment.tangent));
      // Adjacent arcs get half a segment each. At the end of a leg, one arc gets the whole segment.
      set_tangent_length(segment, std::min(segment_length(i) / (i == 0 || is_joint(i - 1) ? 1 : 2),
                                           segment_length(i + 1) / (is_joint(i + 1) ? 1 : 2)));
    }
  }

  SampledPath round(const DiscChecker& checker, const Cancellation& cancellation) {
    while (true) {
      sample(cancellation);
      std::vector<bool> to_shrink(segments_.size());
      for (std::size_t i = 1; i < poses_.size(); ++i) {
        cancellation.check_sometimes(i);
        if (!checker.is_segment_free(poses_[i - 1].position, poses_[i].position))
          std::fill(to_shrink.begin() + segment_indices_[i - 1],
                    to_shrink.begin() + segment_indices_[i] + 1, true);
      }
      // With every corner sharp the poses lie on the legs, which the caller has checked.
      bool shrank = false;
      for (std::size_t i = 0; i < segments_.size(); ++i) {
        if (!to_shrink[i] || segments_[i].is_sharp()) continue;
        const bool is_small_angle = segments_[i].angle < max_pose_turn;
        set_tangent_length(segments_[i], is_small_angle ? 0 : segments_[i].tangent_length / 2);
        shrank = true;
      }
      if (!shrank) return {std::move(poses_), std::move(leg_ends_)};
    }
  }

 private:
  [[nodiscard]] bool is_joint(std::size_t index) const {
    return std::binary_search(joints_.begin(), joints_.end(), index);
  }
  [[nodiscard]] double segment_length(std::size_t index) const {
    return distance(points_[index], points_[index + 1]);
  }
  static void set_tangent_length(Segment& segment, double tangent_length) {
    // An angle near 0 defines no plane for an arc, so it is treated as 0.
    if (segment.angle < 1e-7) segment.angle = 0;
    segment.radius = segment.angle > 0 ? tangent_length / std::tan(segment.angle / 2) : 0;
    segment.tangent_length = tangent_length;
    if (segment.angle > 0 && segment.radius < tuning::sampling.min_arc_radius)
      segment.tangent_length = segment.radius = 0;
  }
  [[nodiscard]] double get_tangent_length(std::size_t index) const {
    return segments_[index].angle > 0 ? segments_[index].tangent_length : 0;
  }

  void sample(const Cancellation& cancellation) {
    double spacing = max_pose_spacing;
    for (std::size_t i = 0; i < segments_.size(); ++i) {
      Segment& segment = segments_[i];
      segment.straight_length = std::max(
          segment_length(i) - get_tangent_length(i) - (i > 0 ? get_tangent_length(i - 1) : 0), 0.0);
      if (segment.radius > 0) spacing = std::min(spacing, max_pose_turn * segment.radius);
    }
    poses_.clear();
    segment_indices_.clear();
    leg_ends_.clear();
    for (std::size_t first = 0, last = 0; first < segments_.size(); first = ++last) {
      cancellation.check();
      while (!segments_[last].is_sharp()) ++last;
      sample_section(first, last, spacing);
      if (is_joint(last)) leg_ends_.push_back(poses_.size() - 1);
    }
  }

  /// Samples the poses from one sharp corner or joint to the next.
  void sample_section(std::size_t first, std::size_t last, double spacing) {
    double total = 0;
    for (std::size_t i = first; i <= last; ++i) total += segments_[i].length();
    const auto steps = static_cast<std::size_t>(total / spacing) + 1;
    add_pose(points_[first], segments_[first].tangent, first);
    double segment_start = 0;
    std::size_t i = first;
    for (std::size_t step = 1; step < steps; ++step) {
      const double arc_length = total * static_cast<double>(step) / static_cast<double>(steps);
      while (i < last && arc_length > segment_start + segments_[i].length())
        segment_start += segments_[i++].length();
      const Segment& segment = segments_[i];
      const Point arc_start = moved(points_[i + 1], segment.tangent, -get_tangent_length(i));
      const double arc_offset = arc_length - segment_start - segment.straight_length;
      if (arc_offset <= 0 || segment.radius == 0) {
        add_pose(moved(arc_start, segment.tangent, arc_offset), segment.tangent, i);
        continue;
      }
      const double sine = std::sin(arc_offset / segment.radius);
      const double cosine = std::cos(arc_offset / segment.radius);
      add_pose(moved(moved(arc_start, segment.tangent, segment.radius * sine), segment.inward,
                     segment.radius * sine * sine / (1 + cosine)),
               moved(moved({}, segment.tangent, cosine), segment.inward, sine), i);
    }
    add_pose(points_[last + 1], segments_[last].tangent, last);
  }

  /// Appends a pose. If `position` equals the previous one, appends a turn in place instead.
  void add_pose(const Point& position, const Point& tangent, std::size_t segment_index) {
    const bool has_horizontal_part = tangent[0] != 0 || tangent[1] != 0;
    const double last_yaw = poses_.empty() ? 0 : poses_.back().yaw;
    const double yaw = has_horizontal_part ? std::atan2(tangent[1], tangent[0]) : last_yaw;
    if (poses_.empty() || poses_.back().position != position) {
      poses_.push_back({position, yaw, 1});
    } else if (const double turn = wrapped_angle(yaw - last_yaw); std::abs(turn) > 1e-6) {
      const int steps = static_cast<int>(std::abs(turn) / max_pose_turn) + 1;
      for (int step = 1; step <= steps; ++step)
        poses_.push_back({position, wrapped_angle(last_yaw + turn * step / steps), 0});
    }
    segment_indices_.resize(poses_.size(), static_cast<std::ptrdiff_t>(segment_index));
  }

  Path points_;
  /// The segments that end a leg.
  std::vector<std::size_t> joints_;
  std::vector<Segment> segments_;
  std::vector<Pose> poses_;
  /// The segment that each pose lies on.
  std::vector<std::ptrdiff_t> segment_indices_;
  std::vector<std::size_t> leg_ends_;
};

}  // namespace

SampledPath round_corners(const Legs& legs, const DiscChecker& checker,
                          const Cancellation& cancellation) {
  return CornerRounder(legs).round(checker, cancellation);
}

}  // namespace clearway
