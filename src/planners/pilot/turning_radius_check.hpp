#pragma once

#include "clearway/planners/continuous_algorithm.hpp"

/// Detects a turning radius that is too large for the whole map, which suggests a wrong unit.
namespace clearway {

/// Fails, without a search, if the endpoint headings need more turning than fits in the map.
std::expected<void, Failure> validate_turning_radius(const Map& map, const ContinuousQuery& query);

/// Replaces the message of an unproven `failure` if the turning radius exceeds the map's diagonal.
Failure attribute_failure_to_turning_radius(const Map& map, Failure failure);

}  // namespace clearway
