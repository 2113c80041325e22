#include "io/maps/array_values.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {

using Kind = ArrayValues::Kind;

ArrayValues parse_array_values(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word == "nonzero") return {Kind::nonzero};
  if (word == "occupancy") return {Kind::occupancy};
  if (word == "one-free" || word == "one_free") return {Kind::one_free};
  if (word == "inf") return {Kind::threshold, HUGE_VAL};
  if (const std::optional<double> threshold = parse_number(word))
    return {Kind::threshold, *threshold};
  throw Error("an array's values must be nonzero, occupancy, one-free or a threshold, not " +
              in_quotes(text));
}

Occupancy ValueReader::read(double value) {
  if (std::isnan(value) || value == unknown_value_) return Occupancy::unknown;
  if (value == -1) {
    has_minus_one_ = true;
  } else if (value == 1) {
    has_one_ = true;
  } else if (value == 100) {
    has_hundred_ = true;
  } else if (value == 255) {
    has_255_ = true;
  } else if (value < 0 || value > 100) {
    has_other_ = true;
  } else if (value != 0) {
    has_graded_ = true;
  }
  const auto occupied_if = [](bool is_occupied) {
    return is_occupied ? Occupancy::occupied : Occupancy::free;
  };
  if (values_.kind == Kind::one_free) return occupied_if(value != 1);
  if (values_.kind == Kind::threshold) return occupied_if(value >= values_.threshold);
  if (values_.kind == Kind::occupancy) {
    if (has_other_)
      throw Error("the array holds " + short_text(value) +
                  ", but an OccupancyGrid has only -1 and 0 to 100");
    if (value == -1 || value == 255) return Occupancy::unknown;
  }
  return occupied_if(value != 0);
}

bool ValueReader::resembles_occupancy_grid() const {
  return (has_minus_one_ || (has_255_ && has_hundred_)) && !has_other_;
}

bool ValueReader::has_freed_unknown_cells() const {
  return values_.kind == Kind::threshold && values_.threshold > 0 && has_minus_one_ &&
         resembles_occupancy_grid();
}

std::vector<Notice> ValueReader::warnings(const CellCounts& counts) const {
  if (values_.kind == Kind::occupancy && (has_graded_ || has_one_)) {
    return {{"the array has values from 1 to 99, which count as occupied",
             {{Remedy::read_with_threshold}}}};
  }

  if (values_.kind != Kind::unstated) return {};
  if (resembles_occupancy_grid()) {
    return {{std::string("only zero is free in an array, so its ") +
                 (has_minus_one_ ? "-1" : "255") + " counts as occupied",
             {{Remedy::read_as_occupancy}}}};
  }
  const bool mostly_occupied = counts.occupied > counts.free;
  if (!mostly_occupied && !has_graded_) return {};
  Notice notice{std::string("only zero is free in an array, ") +
                (mostly_occupied ? "so most of this one counts as occupied"
                                 : "so even its small values count as occupied")};
  if (mostly_occupied && has_one_) notice.advice.push_back({Remedy::read_one_as_free});
  if (has_graded_ || !has_one_) notice.advice.push_back({Remedy::read_with_threshold});
  return {notice};
}

}  // namespace clearway
