#include "clearway/config/configuration.hpp"

#include <gtest/gtest.h>

#include "clearway/base/error.hpp"
#include "clearway/scoring/score.hpp"
#include "clearway/simulation/drive.hpp"

namespace clearway {
namespace {

std::string get_set_error(std::string_view name, const OptionValue& value,
                          Configuration::Spelling spelling = Configuration::Spelling::keyword) {
  try {
    Configuration(spelling).set(name, value);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

OptionValue make_valid_value(const Option& option) {
  if (option.type == Option::Type::polygon) return box_footprint(1, 0.5);
  if (option.type == Option::Type::choice)
    return std::string(option.placeholder.substr(0, option.placeholder.find('|')));
  if (option.type != Option::Type::vector) return "1";
  return std::vector<double>(std::ranges::count(option.placeholder, ',') + 1, 1);
}

TEST(OptionSchema, EveryEntryIsConsistent) {
  for (const Option& option : option_schema()) {
    SCOPED_TRACE(option.name);
    EXPECT_EQ(find_option(option.name), &option);
    EXPECT_FALSE(option.help.empty());
    EXPECT_EQ(option.label.empty(), &option >= options().data() + options().size());
    for (const std::string_view name : option.prerequisites)
      EXPECT_TRUE(name.empty() || find_option(name) != nullptr);

    // A setter throws if its field does not have the option's type.
    Configuration configuration;
    configuration.set(option.name, make_valid_value(option));
    EXPECT_NO_THROW((
        std::tuple{configuration.apply<Request>(), configuration.apply<RobotChoices>(),
                   configuration.apply<MapOptions>(), configuration.apply<ScoreOptions>(),
                   configuration.apply<ControllerOptions>(), configuration.apply<DriveOptions>()}));
  }
  for (const RequestField& field : request_fields)
    EXPECT_EQ(get_option(field.name).request_field, &field);
}

TEST(Configuration, AppliesAnOptionToEachOfItsTargets) {
  Configuration configuration;
  configuration.set("comfort", "0.75");
  configuration.set("slow_within", "0.5,0.25");
  configuration.set("goal_tolerance", std::vector{0.1, 0.2});
  configuration.set("seed", "9007199254740993");
  configuration.set("border", "open");
  configuration.set("dropout", 0.5);
  const auto request = configuration.apply(Request{.tolerance = 2});
  EXPECT_EQ(request.clearance, 0.75);
  EXPECT_EQ(request.goal_yaw_tolerance, 0.2);
  EXPECT_EQ(request.seed, 9007199254740993U);
  EXPECT_EQ(request.tolerance, 2);
  EXPECT_EQ(request.limits, (MotionLimits{.slow_distance = 0.5, .slow_speed = 0.25}));
  EXPECT_EQ(configuration.apply<ControllerOptions>().limits, request.limits);
  EXPECT_EQ(configuration.apply<RobotChoices>().comfort, 0.75);
  EXPECT_EQ(configuration.apply<MapOptions>().border, Border::open);
  EXPECT_EQ(configuration.apply<DriveOptions>().sensor.dropout, 0.5);
}

TEST(Configuration, ErrorsGiveNameValueAndConstraint) {
  EXPECT_EQ(get_set_error("unknown_cost", 1.5), "unknown_cost is 1.5, but must be in [0, 1]");
  EXPECT_EQ(get_set_error("max_speed", "0", Configuration::Spelling::flag),
            "--max-speed is 0, but must be finite and > 0");
  EXPECT_EQ(get_set_error("min_points", 1.5), "min_points is '1.5', but must be a 64-bit integer");
  EXPECT_EQ(get_set_error("slice", "1,2,3"), "slice is '1,2,3', but must be ZMIN,ZMAX");
  EXPECT_EQ(get_set_error("ground", "maybe"), "ground is 'maybe', but must be true or false");
  EXPECT_EQ(get_set_error("min_point", 1.0), "there is no option 'min_point'");
}

TEST(Configuration, DisabledFlagDoesNotSatisfyPrerequisite) {
  Configuration configuration;
  configuration.set("max_step", 0.1);
  configuration.set("slice", "0,1");
  configuration.set("ground", false);
  EXPECT_THROW(configuration.check_prerequisites(), Error);
  configuration.set("ground", true);
  EXPECT_NO_THROW(configuration.check_prerequisites());
}

}  // namespace
}  // namespace clearway
