// The Unified Path Planner (Arora, Bandyopadhyay, Sulania and Bhasin), Algorithms 1 to 3:
// best-first search with h = alpha * l1 + (1 - alpha) * l_inf + beta * S, whose weights adapt as it
// goes.
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "planners/builtin.hpp"
#include "search/grid/best_first.hpp"

namespace clearway {
namespace {

/// A weight that recovers and decays within bounds.
struct Weight {
  double value;
  double min;
  double max;
  double decay_factor;
  double recovery_factor;
  bool adapts;

  Weight(const ParameterValues& values, const std::string& name)
      : value(values.real(name)),
        min(values.real(name + "_min")),
        max(values.real(name + "_max")),
        decay_factor(values.real(name + "_decay")),
        recovery_factor(values.real(name + "_recovery")),
        adapts(values.boolean("adapt_" + name)) {
    if (min > max)
      throw Error("upp: " + name + "_min is " + exact_text(min) + ", but must be at most " + name +
                  "_max, which is " + exact_text(max));
  }
  [[nodiscard]] double get_recovered_value() const {
    return std::min(value * recovery_factor, max);
  }
  [[nodiscard]] double get_decayed_value() const { return std::max(value * decay_factor, min); }
};

/// Sums angles without trigonometry, as the argument of a product of complex numbers.
class AngleSum {
 public:
  /// Adds an angle in [0, pi], given its cosine and sine times any positive factor.
  void add(double cosine, double sine) {
    const double x = x_ * cosine - y_ * sine;
    const double y = x_ * sine + y_ * cosine;
    // Branchless, since the wrap at pi is unpredictable.
    const int wraps_half_turn = int{y < 0} | (int{y == 0} & int{x < 0});
    half_turns_ += wraps_half_turn;
    double scale = 1 - 2 * wraps_half_turn;
    if (std::abs(x) + std::abs(y) > 1e200) [[unlikely]]
      scale *= 0x1p-600;
    x_ = x * scale;
    y_ = y * scale;
  }
  [[nodiscard]] double degrees() const {
    return 180 * (half_turns_ + std::atan2(std::abs(y_), x_) / std::numbers::pi);
  }

 private:
  double x_ = 1;
  double y_ = 0;
  int half_turns_ = 0;
};

struct UppSettings {
  Weight alpha;
  Weight beta;
  double goal_tolerance;
  int stall_limit;
  double turn_threshold;
  double turn_target;
  int turn_window;
  int radius = 0;
};

template <int Dim>
class UppPolicy : public SearchPolicy {
 public:
  static constexpr StepLengths steps = exact_steps;
  static constexpr double tie_sign = 1;
  static constexpr double buckets_per_unit = 512;

  UppPolicy(const UppSettings& settings, const Map& map, const PotentialField& potential,
            const Query& query)
      : settings_(settings),
        zero_potential_level_(level_above(clearance_of(map.min_level()) +
                                          (settings.radius + 1) * std::sqrt(map.shape().dims()))),
        potential_(potential),
        goal_(query.goal),
        trace_(query.trace),
        last_distance_(distance(query.start, query.goal)) {}

  /// g + equation 1.
  [[nodiscard]] double priority(const Cell& cell, double cost, const Move* /*move*/) const {
    const int x = std::abs(cell[0] - goal_[0]);
    const int y = std::abs(cell[1] - goal_[1]);
    const int z = Dim == 3 ? std::abs(cell[2] - goal_[2]) : 0;
    const double alpha = settings_.alpha.value;
    return cost + (alpha * (x + y + z) + (1 - alpha) * std::max({x, y, z}) +
                   (is_potential_zero_ ? 0 : settings_.beta.value * potential_.at(cell)));
  }

  /// Algorithm 2.
  [[gnu::always_inline]] void on_expand(const Cell& cell, Level level, const Move* arrival) {
    is_potential_zero_ = level >= zero_potential_level_;
    const Point to_goal = offset(cell, goal_);
    if (settings_.beta.adapts) adapt_beta(norm(to_goal));
    if (settings_.alpha.adapts) adapt_alpha(arrival, to_goal);
    if (trace_ != nullptr) trace_->push_back({cell, settings_.alpha.value, settings_.beta.value});
  }

 private:
  void adapt_beta(double goal_distance) {
    const double change = goal_distance - last_distance_;
    last_distance_ = goal_distance;
    // Branchless, since progress and regress alternate unpredictably.
    const int progress = change < -settings_.goal_tolerance ? 1 : 0;
    const int regress = change > settings_.goal_tolerance ? 1 : 0;
    stall_count_ = (stall_count_ + 1) * (1 - progress - regress);
    const int is_stall_limit_reached = stall_count_ >= settings_.stall_limit ? 1 : 0;
    stall_count_ *= 1 - is_stall_limit_reached;
    const std::array<double, 3> choices{settings_.beta.value, settings_.beta.get_recovered_value(),
                                        settings_.beta.get_decayed_value()};
    settings_.beta.value = choices[progress + 2 * (regress + is_stall_limit_reached)];
  }

  void adapt_alpha(const Move* arrival, const Point& to_goal) {
    if (arrival != nullptr) {
      const Point step = centre(arrival->step);
      if constexpr (Dim == 2) {
        turn_angle_sum_.add(step[0] * to_goal[0] + step[1] * to_goal[1],
                            std::abs(cross(step, to_goal)[2]));
      } else {
        turn_angle_sum_.add(dot(step, to_goal), norm(cross(step, to_goal)));
      }
    }
    if (++window_expansions_ < settings_.turn_window) return;
    const double excess = turn_angle_sum_.degrees() - window_expansions_ * settings_.turn_target;
    // Grid angles can sum to exactly turn_threshold, which rounding must not turn into an excess.
    if (std::abs(excess) > settings_.turn_threshold + 1e-9) {
      settings_.alpha.value =
          excess > 0 ? settings_.alpha.get_recovered_value() : settings_.alpha.get_decayed_value();
    }
    turn_angle_sum_ = {};
    window_expansions_ = 0;
  }

  UppSettings settings_;
  /// At or above this squared clearance, S is 0 at all neighbours of a cell and is not read.
  Level zero_potential_level_;
  bool is_potential_zero_ = false;
  const PotentialField& potential_;
  Cell goal_;
  std::vector<TraceStep>* trace_;
  double last_distance_;
  int stall_count_ = 0;
  AngleSum turn_angle_sum_;
  int window_expansions_ = 0;
};

class Upp final : public Algorithm {
 public:
  explicit Upp(const ParameterValues& values)
      : values_(values),
        initial_settings_{{values, "alpha"},
                          {values, "beta"},
                          values.real("goal_tolerance"),
                          values.integer("beta_patience"),
                          values.real("turn_threshold"),
                          values.real("turn_target"),
                          values.integer("turn_window")} {
    if (values.integer("R_min") > values.integer("R_max")) {
      throw Error("upp: R_min is " + exact_text(values.real("R_min")) +
                  ", but must be at most R_max, which is " + exact_text(values.real("R_max")));
    }
  }

  /// Algorithm 1.
  void prepare(const Map& map, const Cancellation& cancellation) override {
    const FreeSpace& space = map.free_space(cancellation);
    const double epsilon = values_.real("epsilon");
    const double beta = values_.real("beta") * space.blocked_share * space.clearance_deviation /
                        (space.mean_clearance + epsilon);
    initial_settings_.beta.value =
        std::clamp(beta, initial_settings_.beta.min, initial_settings_.beta.max);
    const double radius =
        std::round(values_.real("R") * (space.mean_clearance + space.clearance_deviation));
    initial_settings_.radius =
        static_cast<int>(std::clamp(radius, values_.real("R_min"), values_.real("R_max")));
    potential_ = map.potential(initial_settings_.radius, epsilon, cancellation);
  }

  Route search(const Map& map, const Query& query) override {
    return {map.shape().dims() == 2 ? run<2>(map, query) : run<3>(map, query)};
  }

 private:
  template <int Dim>
  CellPath run(const Map& map, const Query& query) {
    UppPolicy<Dim> policy(initial_settings_, map, *potential_, query);
    return search_best_first<Dim>(
        {map, query.start, query.goal, map.min_level(), query.cancellation()}, policy, space_);
  }

  ParameterValues values_;
  UppSettings initial_settings_;
  std::shared_ptr<const PotentialField> potential_;
  SearchSpace space_;
};

}  // namespace

PlannerInfo get_upp_info() {
  using P = Parameter;
  constexpr int max_radius = limits::max_potential_radius;
  return {"upp",
          "The paper's Unified Path Planner: complete, with no bound on length or clearance",
          {P::real("alpha", 0.5, 0, 1, "Initial weight of Manhattan against Chebyshev distance",
                   "alphaBase"),
           P::real("beta", 10, 0, 1e6, "Safety weight, before scaling by the map's clutter",
                   "betaBase"),
           P::real("R", 1, 0.001, max_radius, "Safety radius, before scaling by the map's openness",
                   "radiusBase"),
           P::real("epsilon", 0.01, 1e-12, 1000, "Keeps divisions finite"),
           P::boolean("adapt_alpha", true, "Adapt alpha to the turning of the search"),
           P::boolean("adapt_beta", true, "Adapt beta to the progress of the search"),
           P::real("alpha_min", 0.05, 0, 1, "Minimum alpha after a decay", "alphaMin"),
           P::real("alpha_max", 0.95, 0, 1, "Maximum alpha after a recovery", "alphaMax"),
           P::real("alpha_decay", 0.97, 0.001, 1, "Factor after a window of little turning",
                   "alphaDecay"),
           P::real("alpha_recovery", 1.05, 1, 1000, "Factor after a window of much turning",
                   "alphaRecovery"),
           P::real("turn_threshold", 180, 0, 1e6,
                   "Degrees off target, per window, that change alpha", "tolAngular"),
           P::real("turn_target", 15, 0, 180, "Expected degrees between a move and the goal",
                   "turnTarget"),
           P::integer("turn_window", 10, 1, 1000000, "Expansions per window", "turnWindow"),
           P::real("beta_min", 0.1, 0, 1e6, "Minimum beta", "betaMin"),
           P::real("beta_max", 2, 0, 1e6, "Maximum beta", "betaMax"),
           P::real("beta_decay", 0.97, 0.001, 1, "Factor on regress or a long stall", "betaDecay"),
           P::real("beta_recovery", 1.05, 1, 1000, "Factor on progress", "betaRecovery"),
           P::integer("beta_patience", 20, 1, 1000000, "Stalled expansions before beta decays",
                      "betaPatience"),
           P::real("goal_tolerance", 0.1, 0, 1e6, "Cells of change that still count as a stall",
                   "goalTol"),
           P::integer("R_min", 1, 1, max_radius, "Minimum safety radius, in cells", "radiusMin"),
           P::integer("R_max", 5, 1, max_radius, "Maximum safety radius, in cells", "radiusMax")},
          create_algorithm<Upp>};
}

}  // namespace clearway
