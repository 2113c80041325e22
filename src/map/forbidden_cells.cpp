#include "map/forbidden_cells.hpp"

#include "map/distance_transform.hpp"

namespace clearway {

ForbiddenCells build_forbidden_cells(const BitGrid& cells, const ForbiddenCells* previous,
                                     SlabMask& dirty, const BuildContext& context) {
  if (previous != nullptr) {
    ForbiddenCells repaired{cells, previous->distances};
    dirty = update_distances(repaired.distances, previous->cells, {cells, false}, context);
    return repaired;
  }
  dirty.assign(Slabs(cells.shape()).count(), true);
  return {cells, compute_distance_transform(cells, context)};
}

void apply_forbidden_cells(ClearanceField& field, const ClearanceField& obstacles,
                           const ForbiddenCells& forbidden, Level min_level, const SlabMask& dirty,
                           const Cancellation& cancellation) {
  const Slabs slabs(field.shape());
  const double max_invalid_clearance = clearance_of(min_level - 1);
  for (std::size_t slab = 0; slab < dirty.size(); ++slab) {
    if (!dirty[slab]) continue;
    cancellation.check();
    field.detach(slab);
    for (std::size_t row = slabs.first_row(slab); row < slabs.first_row(slab + 1); ++row) {
      const Level* distances = forbidden.distances.row(row);
      Level* levels = field.writable_row(row);
      std::copy_n(obstacles.row(row), field.stride(), levels);
      for (int x = 0; x < field.shape().size(0); ++x) {
        if (distances[x] >= levels[x]) continue;
        levels[x] = std::min(levels[x],
                             level_above(max_invalid_clearance + clearance_of(distances[x])) - 1);
      }
    }
  }
}

}  // namespace clearway
