#pragma once

#include "clearway/io/cloud.hpp"
#include "io/clouds/triangulation.hpp"

namespace clearway {

/// Conservative voxelisation: clips a triangle to each cell that it intersects, and represents each
/// fragment by points. For a slice, some of them lie in the slice if any part of the fragment does.
class TriangleSampler {
 public:
  explicit TriangleSampler(const CloudOptions& options);

  /// A lower bound on the number of cells that the triangle intersects within the crop.
  [[nodiscard]] double estimate_cell_count(const Path& triangle) const;
  /// Appends to `points`. The triangle may be degenerate.
  void sample(const Path& triangle, Path& points) const;

 private:
  [[nodiscard]] Path clip_to_crop(Path polygon, int first_axis, int last_axis) const;
  [[nodiscard]] Path to_lattice(Path polygon) const;
  /// `polygon` and `fragment` are in lattice coordinates. `cell` is set for the axes below `axis`.
  void split_along(const Path& polygon, int axis, Point cell, Path& points) const;
  void add_fragment(const Path& fragment, const Point& cell, Path& points) const;

  CloudOptions options_;
  /// In metres. For a slice, a layer is no thicker than the slice.
  Point cell_size_;
};

/// Appends points to `vertices`, so that every cell that a face intersects is occupied. Faces with
/// a vertex that is not finite are skipped. Throws Error if the points exceed the limit.
void sample_faces(std::span<const Face> faces, const CloudOptions& options, Path& vertices);

}  // namespace clearway
