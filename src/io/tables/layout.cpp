#include "io/tables/layout.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"

namespace clearway {
namespace {

/// Candidate delimiters, in order of priority.
constexpr std::string_view delimiters = ";\t,| ";
constexpr std::size_t max_title_rows = 50;

bool is_numeric(const std::string& field) {
  const std::string word = normalise_name(field);
  return parse_decimal(field) || word == "nan" || word == "inf" || word == "infinity";
}

bool are_all_numeric(const Fields& fields) {
  return std::all_of(fields.begin(), fields.end(), is_numeric);
}

Fields get_required_names(const TableRules& rules) {
  Fields names;
  for (const Column& column : rules.columns) {
    if (column.required) names.push_back(column.names[0]);
  }
  return names;
}

Fields peek_row(Splitter rows) {
  Fields fields;
  rows.next(fields);
  return fields;
}

/// Rejoins titles such as "x [m]", which the space delimiter splits.
void rejoin_units(Fields& header) {
  Fields merged;
  for (std::string& field : header) {
    if (!merged.empty() && (field.starts_with('[') || field.starts_with('('))) {
      merged.back() += field;
    } else {
      merged.push_back(std::move(field));
    }
  }
  header = std::move(merged);
}

/// A title without a unit takes precedence, so "x_mm" is ignored if "x" is present.
std::optional<ColumnIndices> find_columns_by_name(const Fields& header, const TableRules& rules,
                                                  const Splitter& rows) {
  std::vector<std::string> exact_names;
  std::vector<std::string> without_unit;
  for (const std::string& field : header) {
    const ColumnTitle title(field);
    without_unit.push_back(joined(title.words, ""));
    exact_names.push_back(field.ends_with(')') || field.ends_with(']') ? without_unit.back()
                                                                       : normalise_name(field));
  }
  for (const std::vector<std::string>* names : {&exact_names, &without_unit}) {
    ColumnIndices column_indices;
    std::optional<std::string> repeated;
    bool is_complete = true;
    for (const Column& column : rules.columns) {
      std::size_t& found = column_indices.emplace_back(no_column);
      for (const std::string& alias : column.names) {
        const auto first = std::find(names->begin(), names->end(), normalise_name(alias));
        if (first == names->end()) continue;
        if (found != no_column || std::count(first, names->end(), *first) > 1)
          repeated = column.names[0];
        found = first - names->begin();
      }
      is_complete = is_complete && (found != no_column || !column.required);
    }
    if (is_complete && repeated) rows.fail("the column " + *repeated + " is given twice");
    if (is_complete) return column_indices;
  }
  return std::nullopt;
}

/// Reads units from the column titles, and from an optional unit row below them.
void read_units(Layout& layout, const TableRules& rules) {
  const Fields next_fields = peek_row(layout.rows);
  std::vector<std::optional<LengthUnit>> row_units(rules.columns.size());
  bool is_unit_row = std::none_of(next_fields.begin(), next_fields.end(), is_numeric);
  for (std::size_t column = 0; column < rules.columns.size(); ++column) {
    const std::size_t index = layout.column_indices[column];
    if (index == no_column || !rules.columns[column].is_length) continue;
    layout.units[column] = ColumnTitle(layout.header[index]).unit;
    // A dash or an empty field retains the title's unit.
    const bool is_blank = index >= next_fields.size() ||
                          next_fields[index].find_first_not_of("-[]()") == std::string::npos;
    row_units[column] = is_blank ? layout.units[column] : parse_unit(next_fields[index]);
    is_unit_row = is_unit_row && (is_blank || row_units[column]);
  }
  if (!is_unit_row) return;
  layout.units = std::move(row_units);
  Fields skipped;
  layout.rows.next(skipped);
}

/// Returns the layout of the first row in which `find` locates all required columns, for any
/// delimiter.
template <typename Find>
std::optional<Layout> find_header(std::string_view text, const TableRules& rules, Find find) {
  const std::size_t required = get_required_names(rules).size();
  for (const char delimiter : delimiters) {
    Splitter rows(text, delimiter);
    Fields header;
    for (std::size_t row = 0; row < max_title_rows && rows.next(header, true); ++row) {
      if (header.size() >= required && are_all_numeric(header)) break;
      if (delimiter == ' ') {
        // A caption such as "Path in x and y" would also match, so require the width of the next
        // row.
        rejoin_units(header);
        const std::size_t next_width = peek_row(rows).size();
        if (next_width != 0 && next_width != header.size()) continue;
      }
      const std::optional<ColumnIndices> column_indices = find(header, rows);
      if (!column_indices) continue;
      Layout layout{rows, header, header.size(), *column_indices,
                    std::vector<std::optional<LengthUnit>>(column_indices->size())};
      if (rules.find_optional_columns) rules.find_optional_columns(header, layout.column_indices);
      read_units(layout, rules);
      return layout;
    }
  }
  return std::nullopt;
}

/// Infers the layout of a table without a header from the values in `first`.
Layout make_unnamed_layout(const Splitter& rows, const Fields& first, const TableRules& rules) {
  Layout layout{
      rows, {}, first.size(), {}, std::vector<std::optional<LengthUnit>>(rules.columns.size())};
  std::size_t required = 0;
  for (const Column& column : rules.columns)
    layout.column_indices.push_back(column.required ? required++ : no_column);
  if (first.size() == required) return layout;

  std::vector<double> numbers;
  for (const std::string& field : first) numbers.push_back(parse_decimal(field).value_or(0));
  const std::optional<ColumnIndices> inferred =
      rules.infer_layout ? rules.infer_layout(numbers) : std::nullopt;
  if (!inferred) {
    Fields skipped;
    layout.rows.next(skipped);
    layout.rows.fail(std::format(
        "the row has {} numbers; give exactly the columns {}, or a header that names them",
        first.size(), joined(get_required_names(rules), ", ")));
  }
  layout.column_indices = *inferred;
  return layout;
}

/// Detects pandas' default header 0, 1, 2, with an optional index column.
std::optional<Layout> find_numbered_header(std::string_view text, const TableRules& rules,
                                           std::vector<std::string>& warnings) {
  for (const char delimiter : delimiters) {
    Splitter rows(text, delimiter);
    Fields header;
    for (std::size_t row = 0; row < max_title_rows && rows.next(header); ++row) {
      if (header.size() >= 2 && is_numeric(header.back())) break;
    }
    Fields first = peek_row(rows);
    if (header.size() < 2 || first.size() != header.size()) continue;
    const std::size_t index = header[0].empty() || normalise_name(header[0]) == "unnamed0" ? 1 : 0;
    bool is_sequential = true;
    for (std::size_t i = index; i < header.size(); ++i)
      is_sequential = is_sequential && header[i] == std::to_string(i - index);
    if (!is_sequential) continue;

    const std::string line =
        std::format("line {}: {}", rows.line(), in_quotes(joined(header, {&delimiter, 1})));
    // pandas writes floats with a decimal mark. Above integer rows, the header could be data.
    if (index == 0 && joined(first, "").find_first_of(".,") == std::string::npos) {
      warnings.push_back(line +
                         " is read as data; if it is pandas' default header, name the columns");
      return std::nullopt;
    }
    if (index == 0)
      warnings.push_back(
          line + " is read as pandas' default header; if it is data, add a header above it");
    if (index == 1) first.erase(first.begin());
    Layout layout = make_unnamed_layout(rows, first, rules);
    layout.width += index;
    for (std::size_t& column_index : layout.column_indices)
      column_index += column_index == no_column ? 0 : index;
    return layout;
  }
  return std::nullopt;
}

/// For a table without a header, selects the delimiter that gives the earliest numeric row. Only
/// non-numeric rows may precede it.
Layout find_data(std::string_view text, const TableRules& rules) {
  const std::string expected_columns = "the columns " + joined(get_required_names(rules), ", ");
  std::optional<Splitter> is_best;
  Fields first;
  Fields fields;
  for (const char delimiter : delimiters) {
    Splitter rows(text, delimiter);
    for (std::size_t row = 0; row < max_title_rows && rows.next(fields); ++row) {
      if (fields.size() < 2 || !are_all_numeric(fields)) continue;
      if (!is_best || rows.line() < is_best->line()) {
        is_best = rows;
        first = fields;
      }
      break;
    }
  }
  if (!is_best)
    throw Error("found neither a header with " + expected_columns + " nor a row of numbers");
  Splitter rows(text, is_best->delimiter());
  const std::size_t required = get_required_names(rules).size();
  for (Splitter lookahead = rows; lookahead.next(fields) && lookahead.line() < is_best->line();) {
    rows = lookahead;
    const bool has_data_width = fields.size() == required || fields.size() == first.size();
    if (is_numeric(fields[0]) ||
        (has_data_width && std::any_of(fields.begin(), fields.end(), is_numeric))) {
      rows.fail("expected numbers for " + expected_columns + ", not " +
                in_quotes(joined(fields, " ")));
    }
    if (has_data_width || (fields.size() >= required && rows.delimiter() != ' ')) {
      rows.fail("the header " + in_quotes(joined(fields, " ")) + " lacks some of " +
                expected_columns);
    }
  }
  return make_unnamed_layout(rows, first, rules);
}

}  // namespace

std::optional<double> parse_decimal(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  return parse_number(field);
}

Layout find_layout(std::string_view text, const TableRules& rules) {
  std::optional<Layout> layout =
      find_header(text, rules, [&](const Fields& header, const Splitter& rows) {
        return find_columns_by_name(header, rules, rows);
      });
  if (!layout && rules.search_header) {
    layout = find_header(text, rules, [&](const Fields& header, const Splitter&) {
      return rules.search_header(header);
    });
  }
  std::vector<std::string> warnings;
  if (!layout) layout = find_numbered_header(text, rules, warnings);
  try {
    if (!layout) layout = find_data(text, rules);
  } catch (const Error& error) {
    const std::optional<std::string> encoding_error = find_encoding_error(text);
    if (!encoding_error) throw;
    throw Error(std::format("{}; {}", error.what(), *encoding_error));
  }
  layout->warnings = std::move(warnings);
  return std::move(*layout);
}

}  // namespace clearway
