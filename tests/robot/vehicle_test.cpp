#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway::testing {
namespace {

std::string get_error_message(const Vehicle& vehicle, const Shape& shape = Shape(9, 9)) {
  try {
    const Map map(Grid(shape, Frame::cells()), {.vehicle = vehicle});
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(Footprint, IsNormalisedToAnticlockwiseWithoutDuplicates) {
  EXPECT_EQ(checked_footprint({{0, 1}, {2, 0}, {2, 0}, {0, -1}, {0, 1}}),
            (Path{{0, -1}, {2, 0}, {0, 1}}));
}

TEST(Footprint, InscribedRadiusReplacesRobotRadius) {
  const Path car{{4, 1}, {-0.5, 1}, {-0.5, -1}, {4, -1}};
  const Map map(Grid(Shape(9, 9)), {.robot_radius = 7, .vehicle = {car}});
  EXPECT_DOUBLE_EQ(map.options().robot_radius, 0.5);
  EXPECT_TRUE(map.border_is_blocked());
  EXPECT_DOUBLE_EQ(circumscribed_radius(car), std::hypot(4, 1));
  EXPECT_EQ(inscribed_radius({{1, 1}, {2, 1}, {1, 2}}), 0);
}

TEST(Footprint, InvalidVehicleErrorNamesTheCause) {
  Path too_many_corners;
  for (int i = 0; i <= 100; ++i)
    too_many_corners.push_back({std::cos(i * 0.06), std::sin(i * 0.06)});
  const std::vector<std::pair<Vehicle, std::string>> cases{
      {{{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}}},
       "from 1,1 to -1,-1 intersects its edge from 1,-1 to -1,1"},
      {{{{0, 0}, {2, 0}, {1, 0}, {1, 1}}}, "intersects"},
      {{{{0, 0}, {1, 1}, {2, 2}}}, "no area"},
      {{{{0, 0}, {1, 1}, {0, 0}}}, "2 distinct corners, but must have at least 3"},
      {{{{0, 0}, {1, 1}, {NAN, 0}}}, "finite"},
      {{too_many_corners}, "limit of 100"},
      {{box_footprint(1200, 400)}, "limit of 500 cells"},
      {{.turning_radius = -1}, "turning_radius is -1, but must be"},
      {{.turning_radius = 1, .holonomic = true}, "holonomic"}};
  for (const auto& [vehicle, cause] : cases)
    EXPECT_NE(get_error_message(vehicle).find(cause), std::string::npos)
        << get_error_message(vehicle);
  EXPECT_NE(get_error_message({box_footprint(2, 1)}, Shape(9, 9, 9)).find("2D map"),
            std::string::npos);
}

}  // namespace
}  // namespace clearway::testing
