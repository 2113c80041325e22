#pragma once

#include <cstdio>
#include <string>

#include "clearway/geometry/point.hpp"

extern "C" {
#include <libqhull_r/qhull_ra.h>
}

namespace clearway {

/// Owns a Qhull computation, and discards its diagnostic output.
class Qhull {
 public:
  Qhull(const Path& points, int dims, std::string command)
      : messages_(std::fopen("/dev/null", "w")) {
    for (const Point& point : points) {
      coordinates_.insert(coordinates_.end(), point.begin(), point.begin() + dims);
    }
    qh_zero(&qh_, messages_);
    has_succeeded_ = qh_new_qhull(&qh_, dims, static_cast<int>(points.size()), coordinates_.data(),
                                  False, command.data(), nullptr, messages_) == 0;
  }
  Qhull(const Qhull&) = delete;
  Qhull& operator=(const Qhull&) = delete;
  ~Qhull() {
    int blocks = 0;
    int bytes = 0;
    qh_freeqhull(&qh_, False);
    qh_memfreeshort(&qh_, &blocks, &bytes);
    if (messages_ != nullptr) std::fclose(messages_);
  }

  /// Visits no facet if the input is degenerate (too few points, or coplanar).
  template <typename Visit>
  void for_each_facet(Visit visit) {
    for (facetT* facet = has_succeeded_ ? qh_.facet_list : nullptr;
         facet != nullptr && facet->next != nullptr; facet = facet->next) {
      visit(*facet);
    }
  }

  /// Returns the Voronoi vertex of a Delaunay facet.
  Point compute_circumcentre(const facetT& facet) {
    coordT* coordinates = qh_facetcenter(&qh_, facet.vertices);
    Point point{};
    std::copy_n(coordinates, qh_.hull_dim - 1, point.begin());
    qh_memfree(&qh_, coordinates, qh_.center_size);
    return point;
  }

  std::vector<unsigned> get_neighbour_ids(const facetT& facet) {
    std::vector<unsigned> ids(qh_setsize(&qh_, facet.neighbors));
    for (std::size_t i = 0; i < ids.size(); ++i)
      ids[i] = (SETaddr_(facet.neighbors, facetT))[i]->id;
    return ids;
  }

 private:
  std::FILE* messages_;
  std::vector<coordT> coordinates_;
  qhT qh_{};
  bool has_succeeded_ = false;
};

}  // namespace clearway
