#pragma once

#include <variant>

#include "clearway/config/robot_choices.hpp"
#include "clearway/planners/request_fields.hpp"

namespace clearway {

struct ControllerOptions;
struct DriveOptions;
struct ScoreOptions;

/// The value of an option. The alternative is given by Option::Type.
using OptionValue = std::variant<bool, std::int64_t, double, std::string, std::vector<double>, Path,
                                 std::vector<std::string>>;

/// Writes a value into a field of `Target`.
template <typename Target>
using OptionSetter = void (*)(Target& target, const OptionValue& value);

/// An entry of the option schema. The command, the viewer, the bench, Python and the Nav2 plugins
/// all take their names, types, units, ranges and help from option_schema().
struct Option {
  enum class Type : std::uint8_t {
    number,     ///< double
    integer,    ///< std::int64_t
    flag,       ///< bool
    choice,     ///< std::string. `placeholder` lists the choices, which the target's parser checks.
    text,       ///< std::string
    vector,     ///< std::vector<double>, with one element for each name in `placeholder`
    polygon,    ///< Path
    path,       ///< std::string: the name of a file
    path_list,  ///< std::vector<std::string>
  };
  /// `length` is in the map's world units.
  enum class Unit : std::uint8_t {
    length,
    percent,
    seconds,
    radians,
    flag,
    polygon,
    speed,
    acceleration,
    turn_rate,
    steering_rate,
    probability,
    turn_acceleration,
    none
  };
  /// What the option configures. Front ends select their options by scope.
  enum class Scope : std::uint8_t {
    robot,       ///< The body, the steering and the limits
    planning,    ///< How paths are chosen, alike for all queries
    query,       ///< One query
    map,         ///< How cells count as obstacles: MapOptions
    load,        ///< How a map file is read
    masks,       ///< The masks and zones on top of a map
    traffic,     ///< Moving obstacles
    scoring,     ///< ScoreOptions
    controller,  ///< ControllerOptions
    drive,       ///< DriveOptions
    bench,
  };
  using Planners = PlannerFamily;
  using Setter = std::variant<std::monostate, OptionSetter<Request>, OptionSetter<RobotChoices>,
                              OptionSetter<MapOptions>, OptionSetter<ScoreOptions>,
                              OptionSetter<ControllerOptions>, OptionSetter<DriveOptions>>;

  /// As Python, run files and ROS spell it. The command has dashes for the underscores.
  std::string_view name;
  /// In lower case, for forms and messages. Only the entries of options() have one.
  std::string_view label{};
  Unit unit = Unit::length;
  /// Of a number or an integer.
  ValueRange range = ValueRange::non_negative();
  Scope scope = Scope::planning;
  /// The planners that accept it.
  Planners planners = Planners::all;
  std::string_view help{};
  /// The default, as the help shows it. Its value is that of the target field.
  std::string_view default_text{};
  /// Another accepted name.
  std::string_view alias{};
  Type type = Type::number;
  /// The form of a value in the help, such as "ZMIN,ZMAX", if the unit does not imply it.
  std::string_view placeholder{};
  /// The options without which this one has no effect.
  std::array<std::string_view, 2> prerequisites{};
  /// A pair of numbers is stored as these two options instead.
  std::array<std::string_view, 2> components{};
  /// The target fields. An option without any is read by name where it is used.
  std::array<Setter, 3> setters{};
  const RequestField* request_field = nullptr;
  /// For a limit of motion, its field in MotionLimits.
  std::optional<double> MotionLimits::* limit_field = nullptr;

  /// Null unless it has a field in `Target`.
  template <typename Target>
  [[nodiscard]] OptionSetter<Target> find_setter() const {
    for (const Setter& setter : setters) {
      if (const auto* found = std::get_if<OptionSetter<Target>>(&setter)) return *found;
    }
    return nullptr;
  }
  [[nodiscard]] bool is_number() const { return type == Type::number || type == Type::integer; }
  [[nodiscard]] bool is_of_request() const {
    return request_field != nullptr || find_setter<Request>() != nullptr;
  }
  [[nodiscard]] bool is_of_robot() const { return find_setter<RobotChoices>() != nullptr; }
  [[nodiscard]] bool is_taken_by(const PlannerInfo& planner) const {
    return is_in_family(planner, planners);
  }
  /// Such as "m/s", where lengths are in `length_unit`. Empty for a dimensionless number.
  [[nodiscard]] std::string unit_text(std::string_view length_unit = "m") const;
  /// The name with dashes, as the command has it.
  [[nodiscard]] std::string flag_name() const;
  /// Its numeric value in `request`, unless that is the default.
  [[nodiscard]] std::optional<double> value_in(const Request& request) const;
  [[nodiscard]] bool allows(double value) const { return range.contains(value); }
  /// What allows() requires, such as "finite and >= 0".
  [[nodiscard]] std::string limit_text() const { return range.describe(); }
};

const char* to_string(Option::Type type);
const char* to_string(Option::Unit unit);
const char* to_string(Option::Scope scope);

/// Every option.
std::span<const Option> option_schema();
/// The first entries of option_schema(): the footprint, and the numbers and flags of a request and
/// of a robot.
std::span<const Option> options();
/// By name or alias, in the whole schema. Null if there is none.
const Option* find_option(std::string_view name);
/// The same, but throws Error if there is none.
const Option& get_option(std::string_view name);

/// Writes `value` into the option's field in `target`, if it has one.
template <typename Target>
void apply_option(Target& target, const Option& option, const OptionValue& value) {
  if (const OptionSetter<Target> setter = option.find_setter<Target>()) setter(target, value);
  if constexpr (std::is_same_v<Target, Request>) {
    if (option.request_field == nullptr) return;
    std::visit([&](auto member) { target.*member = std::get<double>(value); },
               option.request_field->member);
  }
}

/// Numeric values of options by name. A flag is 0 or 1.
using OptionValues = std::map<std::string, double, std::less<>>;

/// Sets the options that have a field in the request, or in the robot. Throws Error for an unknown
/// name. Ranges are checked when the request or the robot is used.
void set_options(Request& request, const OptionValues& values);
void set_options(RobotChoices& robot, const OptionValues& values);

/// Resets the options that `planner` would reject.
void drop_options_not_taken(Request& request, const PlannerInfo& planner);

}  // namespace clearway
