#include "search/hybrid_astar/analytic_expansion.hpp"

namespace clearway {
namespace {

/// In radians and radii. A smaller value is rounding error, and must not become a full circle or a
/// cusp.
constexpr double epsilon = 1e-7;
constexpr double quarter_turn = half_turn / 2;

/// `angle` wrapped to [0, 2 pi) if `sign` is 1, or to (-2 pi, 0] if it is -1.
double wrap_in_direction(double angle, double sign) {
  const double wrapped = normalise_angle(angle);
  return wrapped * sign < -epsilon ? wrapped + sign * full_turn : wrapped;
}

}  // namespace

/// The words of Dubins and of Reeds and Shepp that begin with a left arc, at a radius of 1.
///
/// The middle segments of a word determine the distance between the centres of its first and last
/// circles, which gives their one free length. The first arc then rotates the last centre to its
/// position, and the last arc supplies the remaining heading change.
class AnalyticExpansion::ReedsSheppWords {
 public:
  /// A `mirror` of -1 reflects the words. `backwards` reverses them in time.
  ReedsSheppWords(AnalyticExpansion& expansion, double mirror, bool backwards, CuspPolicy cusps)
      : expansion_(expansion),
        mirror_(mirror),
        backwards_(backwards),
        has_cusps_(cusps == CuspPolicy::with_cusps && expansion.motion_model_.reverses),
        turn_(mirror * (backwards ? -expansion.turn_ : expansion.turn_)) {
    const Pose2& from = backwards ? expansion.ends_.to : expansion.ends_.from;
    const Pose2& to = backwards ? expansion.ends_.from : expansion.ends_.to;
    const Vec2 position =
        from.inverse_transform(to.position) * (1 / expansion.motion_model_.min_radius);
    const Vec2 lateral = to.heading.rotate_inverse(from.heading).perpendicular() * mirror;
    for (const int side : {left, right}) {
      const Vec2 centre = position + lateral * side;
      const Vec2 separation{centre.x, mirror * centre.y - 1};
      (side == left ? to_left_ : to_right_) = Span{separation.norm(), separation.angle()};
    }
  }

  void add_three_segment_words() {
    const double same_side_distance = to_left_.distance;
    const double cross_distance = to_right_.distance;
    for (const double sign : {1.0, -1.0}) {
      if (sign > 0 || expansion_.motion_model_.reverses) {
        // If the circles coincide, the bearing between their centres is undefined.
        add_with_end_arcs(
            {{straight, sign * same_side_distance}}, left,
            same_side_distance < epsilon ? to_left_.bearing : (sign > 0 ? 0 : half_turn), sign);
        if (cross_distance >= 2 - epsilon) {
          const double line = sign * std::sqrt(std::max(cross_distance * cross_distance - 4, 0.0));
          add_with_end_arcs({{straight, line}}, right, Vec2{line, -2}.angle(), sign);
        }
      }
      if (same_side_distance > 4 || same_side_distance < epsilon) continue;
      const double arc = sign * 2 * std::asin(same_side_distance / 4);
      const double bearing = (sign > 0 ? 0 : half_turn) - arc / 2;
      add_with_end_arcs({{right, arc}}, left, bearing, sign);
      add_with_end_arcs({{right, arc - sign * full_turn}}, left, bearing, -sign);
    }
  }

  void add_four_arc_words() {
    const double separation = to_right_.distance;
    for (const double sign : {1.0, -1.0}) {
      if (separation <= 2) {
        const double arc = sign * std::acos((2 + separation) / 4);
        add_with_end_arcs({{right, arc}, {left, -arc}}, right, -quarter_turn - arc, sign);
      }
      if (separation >= 2 && separation <= 6) {
        const double arc = sign * std::acos((20 - separation * separation) / 16);
        add_with_end_arcs({{right, arc}, {left, arc}}, right,
                          Vec2{std::sin(arc), std::cos(arc) - 2}.angle(), sign);
      }
    }
  }

  void add_quarter_turn_words() {
    const auto tangent_length = [](double separation) {
      return std::sqrt(separation * separation - 4);
    };
    for (const double sign : {1.0, -1.0}) {
      const Segment quarter{right, sign * quarter_turn};
      add_with_end_arcs({quarter, {straight, sign * (to_right_.distance - 2)}}, right,
                        -quarter_turn, sign);
      if (to_left_.distance >= 2) {
        const double depth = tangent_length(to_left_.distance);
        add_with_end_arcs({quarter, {straight, sign * (depth - 2)}}, left,
                          Vec2{2 * sign, -depth}.angle(), sign);
      }
      if (to_right_.distance >= 2 && !backwards_) {
        const double depth = tangent_length(to_right_.distance);
        add_with_end_arcs({quarter, {straight, sign * (depth - 4)}, {left, sign * quarter_turn}},
                          right, Vec2{2 * sign, -depth}.angle(), sign);
      }
    }
  }

 private:
  static constexpr int left = 1;
  static constexpr int straight = 0;
  static constexpr int right = -1;
  struct Segment {
    int side;
    /// Negative in reverse.
    double length;
  };
  /// The polar coordinates of the last circle's centre, relative to the first circle's.
  struct Span {
    double distance = 0;
    double bearing = 0;
  };

  /// `bearing` is that of the last centre if the first arc has length 0. `sign` is the direction of
  /// the `middle` segments.
  void add_with_end_arcs(std::initializer_list<Segment> middle, int last_side, double bearing,
                         double sign) {
    const double first = (last_side == left ? to_left_ : to_right_).bearing - bearing;
    double heading = first;
    double length = 0;
    for (const Segment& segment : middle) {
      heading += segment.side * segment.length;
      length += std::abs(segment.length);
    }
    const double last = last_side * (turn_ - heading);
    length += std::abs(normalise_angle(first)) + std::abs(normalise_angle(last));
    if (length * expansion_.motion_model_.min_radius >= expansion_.limit_) return;
    if (sign > 0 || expansion_.motion_model_.reverses)
      add_word(wrap_in_direction(first, sign), middle, {last_side, wrap_in_direction(last, sign)});
    if (!has_cusps_) return;
    // An end arc of over pi may be replaced by its complement in the opposite gear.
    const bool first_flips = normalise_angle(first) * sign < -epsilon;
    const bool last_flips = normalise_angle(last) * sign < -epsilon;
    if (first_flips)
      add_word(normalise_angle(first), middle, {last_side, wrap_in_direction(last, sign)});
    if (last_flips)
      add_word(wrap_in_direction(first, sign), middle, {last_side, normalise_angle(last)});
    if (first_flips && last_flips)
      add_word(normalise_angle(first), middle, {last_side, normalise_angle(last)});
  }

  void add_word(double first, std::initializer_list<Segment> middle, const Segment& last) {
    std::array<Motion, 5> motions{};
    std::size_t count = 0;
    double length = 0;
    const auto add = [&](const Segment& segment) {
      const double signed_length = backwards_ ? -segment.length : segment.length;
      motions[count++] = {signed_length * expansion_.motion_model_.min_radius, 0,
                          signed_length * segment.side * mirror_};
      length += std::abs(signed_length);
    };
    add({left, first});
    std::for_each(middle.begin(), middle.end(), add);
    add(last);
    if (length * expansion_.motion_model_.min_radius >= expansion_.limit_) return;
    if (backwards_) std::reverse(motions.begin(), motions.begin() + count);
    expansion_.add_candidate({motions.data(), count});
  }

  AnalyticExpansion& expansion_;
  double mirror_;
  bool backwards_;
  bool has_cusps_;
  double turn_;
  Span to_left_;
  Span to_right_;
};

AnalyticExpansion::AnalyticExpansion(const MotionModel& motion_model, const ConnectionEnds& ends,
                                     CuspPolicy cusps, double limit)
    : motion_model_(motion_model),
      ends_(ends),
      limit_(limit),
      relative_position_(ends.from.inverse_transform(ends.to.position)),
      turn_(normalise_angle(ends.to.yaw - ends.from.yaw)) {
  if (relative_position_.norm() >= limit) return;
  if (motion_model.holonomic) add_holonomic();
  for (const double sign : {1.0, -1.0}) {
    if (sign < 0 && !motion_model.reverses) continue;
    add_biarc(sign);
    if (motion_model.turns_in_place) add_line_with_spins(sign);
  }
  if (motion_model.holonomic) return;
  for (const double mirror : {1.0, -1.0}) {
    ReedsSheppWords words(*this, mirror, false, cusps);
    words.add_three_segment_words();
    if (cusps == CuspPolicy::one_gear || !motion_model.reverses) continue;
    words.add_four_arc_words();
    words.add_quarter_turn_words();
    ReedsSheppWords(*this, mirror, true, cusps).add_quarter_turn_words();
  }
}

void AnalyticExpansion::add_candidate(std::span<const Motion> motions) {
  Connection connection;
  for (const Motion& motion : motions) {
    if (motion.length() > epsilon || std::abs(motion.turn) > epsilon)
      connection.segments[connection.count++] = motion;
  }
  connection.cost = motion_model_.cost(connection.motions(), ends_.before, ends_.after);
  // Several words give the same curve where a segment has no length.
  const auto is_same = [&](const Connection& other) {
    return std::abs(other.cost - connection.cost) < 1e-6 &&
           (other.segments[0].turn * connection.segments[0].turn >= 0) &&
           (other.segments[0].forward * connection.segments[0].forward >= 0);
  };
  if (!(connection.cost < limit_) || std::any_of(begin(), end(), is_same)) return;
  std::size_t index = std::min(count_, best_.size() - 1);
  for (; index > 0 && best_[index - 1].cost > connection.cost; --index)
    best_[index] = best_[index - 1];
  best_[index] = connection;
  count_ = std::min(count_ + 1, best_.size());
  if (count_ == best_.size()) limit_ = best_.back().cost;
}

// Two arcs with equal chords.
void AnalyticExpansion::add_biarc(double sign) {
  const double bearing = (relative_position_ * sign).angle();
  const double last_bearing = normalise_angle(turn_ - bearing);
  if (relative_position_.norm() < epsilon ||
      std::max(std::abs(bearing), std::abs(last_bearing)) > quarter_turn)
    return;
  const double chord =
      sign * relative_position_.norm() / (2 * std::cos((bearing + last_bearing) / 4));
  const double first = bearing - (last_bearing - bearing) / 2;
  std::array<Motion, 2> arcs{{{0, 0, first}, {0, 0, bearing + last_bearing - first}}};
  for (Motion& arc : arcs) {
    arc.forward = arc.turn == 0 ? chord : chord * arc.turn / (2 * std::sin(arc.turn / 2));
    if (std::abs(arc.turn) * motion_model_.min_radius > std::abs(arc.forward)) return;
  }
  add_candidate(arcs);
}

void AnalyticExpansion::add_line_with_spins(double sign) {
  const double bearing =
      relative_position_.norm() < epsilon ? 0 : (relative_position_ * sign).angle();
  const double final_turn = normalise_angle(turn_ - bearing);
  const Motion line{sign * relative_position_.norm()};
  add_candidate(std::array{Motion{0, 0, bearing}, line, Motion{0, 0, final_turn}});
  // A non-circular body may be able to rotate only through the complementary angle.
  const auto complement_turn = [](double turn) { return turn - std::copysign(full_turn, turn); };
  if (std::abs(bearing) > quarter_turn)
    add_candidate(
        std::array{Motion{0, 0, complement_turn(bearing)}, line, Motion{0, 0, final_turn}});
  if (std::abs(final_turn) > quarter_turn)
    add_candidate(
        std::array{Motion{0, 0, bearing}, line, Motion{0, 0, complement_turn(final_turn)}});
}

// One candidate rotates continuously along a nearly straight line. Two more rotate in place at one
// end of a straight line.
void AnalyticExpansion::add_holonomic() {
  Connection slide;
  Pose2 last = ends_.from;
  for (std::size_t i = 0; i < slide.segments.size(); ++i) {
    const double fraction = static_cast<double>(i + 1) / slide.segments.size();
    const Pose2 next = ends_.from.interpolate(ends_.to, fraction);
    slide.segments[i] = last.get_motion_to(next);
    last = next;
  }
  add_candidate(slide.segments);
  const Vec2 goal_frame_offset = relative_position_.rotate_inverse(Vec2::from_angle(turn_));
  add_candidate(
      std::array{Motion{relative_position_.x, relative_position_.y}, Motion{0, 0, turn_}});
  add_candidate(std::array{Motion{0, 0, turn_}, Motion{goal_frame_offset.x, goal_frame_offset.y}});
}

std::optional<Connection> find_cheapest_connection(const FootprintCost& footprint_cost,
                                                   const ConnectionEnds& ends, CuspPolicy cusps,
                                                   double limit) {
  const MotionModel& motion_model = footprint_cost.motion_model();
  // No arc within the map is longer, and the time to sample an arc grows with its length.
  const Shape& shape = footprint_cost.body().map().shape();
  const double max_arc_length = half_turn * (shape.size(0) + shape.size(1));
  const auto is_too_long = [&](const Motion& motion) {
    return std::abs(motion.forward) > max_arc_length;
  };

  std::optional<Connection> best;
  const double min_weight = footprint_cost.min_weight();
  for (const Connection& candidate :
       AnalyticExpansion(motion_model, ends, cusps, limit / min_weight)) {
    if (min_weight * candidate.cost >= limit) break;
    const std::span<const Motion> motions = candidate.motions();
    if (std::any_of(motions.begin(), motions.end(), is_too_long)) continue;
    const std::optional<Gear> first =
        motions.empty() ? ends.after : motion_model.gear(motions.front());
    double cost =
        candidate.cost + footprint_cost.gear_change_map_cost(ends.from, ends.before, first);
    if (!motions.empty())
      cost += footprint_cost.gear_change_map_cost(ends.to, motion_model.gear(motions.back()),
                                                  ends.after);
    cost += footprint_cost.candidate_map_cost(ends.from, motions, limit - cost);
    if (cost >= limit || !footprint_cost.body().are_motions_free(ends.from, motions)) continue;
    best = candidate;
    best->cost = limit = cost;
  }
  return best;
}

}  // namespace clearway
