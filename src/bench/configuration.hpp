#pragma once

#include "clearway/bench/plan.hpp"

namespace clearway {

/// Rows of the store's configuration table: a key such as "map NAME", and its value.
using ConfigurationRows = std::map<std::string, std::string>;

/// All inputs that affect the results of `plan`, except the queries.
ConfigurationRows describe_configuration(const BenchPlan& plan);
/// The fingerprints of the first `count` queries of `map`, of their headings, and of their traffic.
ConfigurationRows describe_queries(const BenchPlan& plan, const BenchMap& map, std::size_t count);
/// The fingerprint of the queries' positions.
std::string hash_queries(std::span<const StartGoal> queries);

/// The key of a map's keep-out zones and soft costs, if it has any.
inline std::string make_layers_key(const BenchMap& map) { return "layers of " + map.name; }

/// Whether `stored` equals the description, with former_identity, of the planner entry at `key`.
bool has_former_identity(const BenchPlan& plan, const std::string& key, const std::string& stored);

/// The key of the headings of a map's queries, if they have any.
inline std::string make_headings_key(const BenchMap& map) { return "headings of " + map.name; }

}  // namespace clearway
