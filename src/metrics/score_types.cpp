#include "clearway/metrics/score_types.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {

const char* to_string(SafeReference reference) {
  return reference == SafeReference::exact ? "exact" : "voronoi";
}

SafeReference parse_safe_reference(std::string_view name) {
  if (lower_case(name) == "exact") return SafeReference::exact;
  if (lower_case(name) == "voronoi") return SafeReference::voronoi;
  throw Error("the safe reference must be exact or voronoi, not " + in_quotes(name));
}

int Score::moving_touches() const {
  return static_cast<int>(
      std::ranges::count_if(meetings, [](const Meeting& meeting) { return meeting.gap < 0; }));
}

}  // namespace clearway
