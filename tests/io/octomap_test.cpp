#include <gtest/gtest.h>
#include <octomap/ColorOcTree.h>
#include <octomap/OcTree.h>
#include <octomap/OcTreeStamped.h>
#include <unistd.h>

#include "clearway/base/error.hpp"
#include "clearway/io/map_file.hpp"
#include "clearway/io/map_output.hpp"
#include "support/grids.hpp"
#include "support/shared_directory.hpp"

namespace clearway::testing {
namespace {

std::filesystem::path make_temporary_path(const char* extension) {
  return ::testing::TempDir() + "clearway-" + std::to_string(getpid()) + extension;
}

template <typename Tree>
void expect_same_cells(const Tree& tree, const Grid& grid) {
  std::size_t known_count = 0;
  for (auto leaf = tree.begin_leafs(); leaf != tree.end_leafs(); ++leaf)
    known_count += std::size_t{1} << 3 * (16 - leaf.getDepth());
  EXPECT_EQ(grid.counts().occupied + grid.counts().free, known_count);
  for (std::size_t index = 0; index < grid.shape().cells(); index += 7) {
    const Cell cell = grid.shape().cell(index);
    const Point world = grid.to_world(centre(cell));
    const octomap::OcTreeNode* node = tree.search(world[0], world[1], world[2]);
    ASSERT_EQ(grid.at(cell), node == nullptr             ? Occupancy::unknown
                             : tree.isNodeOccupied(node) ? Occupancy::occupied
                                                         : Occupancy::free);
  }
}

TEST(OctoMap, ReadsAPublicScanLikeLibOctoMap) {
  const std::filesystem::path file = get_shared_directory() / "maps/octomap/geb079.bt";
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  expect_same_cells(octomap::OcTree(file.string()), load_map(file).grid);
}

template <typename Tree>
void expect_round_trip(const std::filesystem::path& file) {
  Tree tree(0.1);
  Box{{-9, -3, 0}, {12, 8, 7}}.for_each([&](const Cell& cell) {
    if (cell[0] != 5)
      tree.updateNode(0.1 * cell[0] + 0.05, 0.1 * cell[1] + 0.05, 0.1 * cell[2] + 0.05,
                      cell[1] + cell[2] > 9);
  });
  file.extension() == ".bt" ? tree.writeBinary(file.string()) : tree.write(file.string());
  expect_same_cells(tree, load_map(file).grid);
  const Grid part = load_map(file, {.crop = Crop{{-0.2, -9, 0.1}, {0.3, 9, 0.3}}}).grid;
  EXPECT_EQ(format_bounds(part), "x -0.2 to 0.3, y -0.3 to 0.9, z 0.1 to 0.3 m");
  std::filesystem::resize_file(file, std::filesystem::file_size(file) - 1);
  EXPECT_THROW(load_map(file), Error);
  std::filesystem::remove(file);
}

TEST(OctoMap, ReadsWhatLibOctoMapWrites) {
  for (const char* extension : {".bt", ".ot"}) {
    expect_round_trip<octomap::OcTree>(make_temporary_path(extension));
    expect_round_trip<octomap::ColorOcTree>(make_temporary_path(extension));
    expect_round_trip<octomap::OcTreeStamped>(make_temporary_path(extension));
  }
}

TEST(OctoMap, WritesWhatLibOctoMapReads) {
  Random random(3);
  for (int trial = 0; trial < 6; ++trial) {
    Grid grid = random_grid(random, Shape(21, 17, 9));
    grid.set_frame(Frame(0.25, {-2, -0.25 * trial, 3}));
    const std::filesystem::path file = make_temporary_path(trial % 2 == 0 ? ".bt" : ".ot");
    EXPECT_TRUE(save_map(file, grid).empty());
    const std::unique_ptr<octomap::AbstractOcTree> read(
        trial % 2 == 0 ? new octomap::OcTree(file.string())
                       : octomap::AbstractOcTree::read(file.string()));
    expect_same_cells(dynamic_cast<const octomap::OcTree&>(*read), grid);
    std::filesystem::remove(file);
  }
}

}  // namespace
}  // namespace clearway::testing
