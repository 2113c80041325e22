#include "io/tables/table.hpp"

#include <format>
#include <utility>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "io/tables/layout.hpp"

namespace clearway {
namespace {

/// Whether `field` is a spreadsheet's label for a sum or a mean, in a common language.
bool is_total_label(const std::string& field) {
  constexpr std::string_view labels =
      " total totals subtotal grandtotal sum average mean summe gesamt ergebnis gesamtergebnis "
      "somme totale totaal suma ";
  return !field.empty() && field[0] > '9' && contains_word(labels, normalise_name(field));
}

class Table final : public TableRow {
 public:
  Table(std::string_view text, const TableRules& rules)
      : rules_(rules), layout_(find_layout(text, rules)), sums_(rules.columns.size()) {
    validate_encoding(layout_.header);
    for (const std::optional<LengthUnit>& unit : layout_.units) {
      if (!unit || rules.in_cells.value_or(unit->is_cells) == unit->is_cells) continue;
      throw Error(
          unit->is_cells
              ? "the table's unit is cells, but positions on this map are in metres; convert the "
                "table, or use the map in cells"
              : "the table's unit is a physical length, but positions on this map are in cells; "
                "convert the table, or use the map in metres with its resolution");
    }
    Fields ignored_titles;
    for (const std::size_t index : find_unread_columns(layout_.header, layout_.column_indices)) {
      if (!contains_word(rules.redundant_titles, normalise_name(layout_.header[index])))
        ignored_titles.push_back(in_quotes(layout_.header[index]));
    }
    if (!ignored_titles.empty())
      layout_.warnings.push_back("these columns are ignored: " + joined(ignored_titles, ", "));
  }

  bool next() {
    do {
      if (!layout_.rows.next(fields_)) return false;
    } while (fields_ == layout_.header || skip_total_row());
    if (layout_.header.empty() ? fields_.size() != layout_.width : fields_.size() > layout_.width) {
      fail(std::format(
          "the row has {} fields where {} are expected{}", fields_.size(), layout_.width,
          layout_.rows.delimiter() == ',' ? "; decimal commas need semicolons between the fields"
                                          : ""));
    }
    validate_encoding(fields_);
    if (first_row_.empty()) first_row_ = fields_;
    add_to_sums();
    return true;
  }

  /// Call this after the last row.
  std::vector<std::string> warnings() {
    if (sum_row_line_) {
      layout_.warnings.push_back(std::format(
          "line {} is the sum of the rows above; it is read as data, so delete it if it is a total",
          *sum_row_line_));
    }
    return std::move(layout_.warnings);
  }

  [[nodiscard]] bool has(std::size_t column) const override {
    return layout_.column_indices[column] < fields_.size() &&
           !fields_[layout_.column_indices[column]].empty();
  }
  [[nodiscard]] std::string text(std::size_t column) const override {
    return has(column) ? fields_[layout_.column_indices[column]] : "";
  }
  [[nodiscard]] const Fields& fields() const override { return fields_; }
  [[noreturn]] void fail(const std::string& cause) const override { layout_.rows.fail(cause); }

  [[nodiscard]] double number(std::size_t column) const override {
    const std::string& name = rules_.columns[column].names[0];
    if (!has(column)) fail(name + " is missing");
    const std::string& field = fields_[layout_.column_indices[column]];
    const std::optional<double> value = parse_decimal(field);
    if (!value) fail(name + " must be a finite number, not " + in_quotes(field));
    const double scaled = value.value_or(0) * layout_.units[column].value_or(LengthUnit{}).scale;
    const std::size_t mark_index = field.find_first_of(".,");
    if (mark_index == std::string::npos) return scaled;
    const bool may_be_thousands = field[mark_index] == ',' && layout_.rows.delimiter() == ',' &&
                                  field.size() == mark_index + 4 &&
                                  std::abs(value.value_or(0)) >= 1;
    if (may_be_thousands || (decimal_mark_ != 0 && decimal_mark_ != field[mark_index])) {
      fail(name + " is " + in_quotes(field) +
           ", which could have a decimal or a thousands mark; write every number with a decimal "
           "point only");
    }
    decimal_mark_ = field[mark_index];
    return scaled;
  }

 private:
  /// Checks only the columns that are read, so that ignored ones may be in any encoding.
  void validate_encoding(const Fields& fields) const {
    for (const std::size_t index : layout_.column_indices) {
      if (index >= fields.size()) continue;
      if (const auto error = find_encoding_error(fields[index])) fail(*error);
    }
  }

  /// A label that also occurs in the first row is data, not a total.
  bool skip_total_row() {
    const auto label = std::find_if(fields_.begin(), fields_.end(), is_total_label);
    const auto index = static_cast<std::size_t>(label - fields_.begin());
    if (label == fields_.end() || first_row_.empty() ||
        (index < first_row_.size() && first_row_[index] == *label))
      return false;
    if (!std::exchange(has_total_, true)) {
      layout_.warnings.push_back(
          std::format("line {}: the row {} and all other total rows are ignored",
                      layout_.rows.line(), in_quotes(*label)));
    }
    return true;
  }

  void add_to_sums() {
    // Require two non-zero rows, since a repeated point would otherwise equal the sum.
    bool is_sum = nonzero_row_count_ >= 2;
    bool is_zero = true;
    for (std::size_t column = 0; column < sums_.size(); ++column) {
      if (!rules_.columns[column].required || !rules_.columns[column].is_length) continue;
      const double value = parse_decimal(text(column)).value_or(0);
      is_sum = is_sum && std::abs(value - sums_[column]) <= 1e-6 * std::abs(value);
      is_zero = is_zero && value == 0;
      sums_[column] += value;
    }
    nonzero_row_count_ += is_zero ? 0 : 1;
    sum_row_line_ = is_sum && !is_zero ? std::optional(layout_.rows.line()) : std::nullopt;
  }

  const TableRules& rules_;
  Layout layout_;
  Fields first_row_;
  Fields fields_;
  std::vector<double> sums_;
  std::size_t nonzero_row_count_ = 0;
  std::optional<std::size_t> sum_row_line_;
  bool has_total_ = false;
  mutable char decimal_mark_ = 0;
};

}  // namespace

bool has_value(const TableRow& row, std::size_t column) {
  return row.has(column) && lower_case(row.text(column)) != "nan";
}

Point read_point(const TableRow& row, std::size_t first, int dims) {
  return {row.number(first), row.number(first + 1),
          dims == 3 || row.has(first + 2) ? row.number(first + 2) : 0};
}

std::size_t find_column(const Fields& header, std::string_view titles) {
  for (std::size_t index = 0; index < header.size(); ++index) {
    const std::string title =
        normalise_name(header[index].substr(0, header[index].find_first_of("([")));
    if (!title.empty() && (contains_word(titles, title) ||
                           contains_word(titles, joined(ColumnTitle(header[index]).words, ""))))
      return index;
  }
  return no_column;
}

ColumnIndices find_unread_columns(const Fields& header, const ColumnIndices& column_indices) {
  ColumnIndices unread;
  for (std::size_t index = 0; index < header.size(); ++index) {
    // pandas' index has no title, or this one once it has been read and saved again.
    const bool has_title = !header[index].empty() && header[index] != "Unnamed: 0";
    if (has_title && !std::ranges::contains(column_indices, index)) unread.push_back(index);
  }
  return unread;
}

std::string get_frame_name(const TableRow& row, std::size_t column) {
  const std::string field = row.text(column);
  return field.empty() || parse_decimal(field) ? "" : field;
}

std::vector<std::string> read_table(std::string_view text, const TableRules& rules,
                                    const std::function<void(const TableRow&)>& visit) {
  if (trimmed(text).empty()) throw Error("the file is empty");
  Table table(text, rules);
  while (table.next()) visit(table);
  return table.warnings();
}

}  // namespace clearway
