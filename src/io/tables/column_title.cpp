#include "io/tables/column_title.hpp"

#include "clearway/base/text.hpp"

namespace clearway {
namespace {

enum class CharacterClass : std::uint8_t { other, lower, upper, digit };

CharacterClass classify_character(char character) {
  if (character >= 'a' && character <= 'z') return CharacterClass::lower;
  if (character >= 'A' && character <= 'Z') return CharacterClass::upper;
  return character >= '0' && character <= '9' ? CharacterClass::digit : CharacterClass::other;
}

std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words;
  CharacterClass previous_class = CharacterClass::other;
  for (const char character : text) {
    const CharacterClass character_class = classify_character(character);
    const bool continues_word =
        character_class == previous_class ||
        (character_class == CharacterClass::lower && previous_class == CharacterClass::upper);
    previous_class = character_class;
    if (character_class == CharacterClass::other) continue;
    if (!continues_word) words.emplace_back();
    words.back() += lower_case({&character, 1});
  }
  return words;
}

}  // namespace

std::string normalise_name(std::string_view text) {
  std::string name = lower_case(text);
  std::erase_if(
      name, [](char character) { return classify_character(character) == CharacterClass::other; });
  return name;
}

bool contains_word(std::string_view list, std::string_view word) {
  return list.find(std::string(1, ' ').append(word).append(1, ' ')) != std::string_view::npos;
}

std::optional<LengthUnit> parse_unit(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, LengthUnit>, 7> units{
      {{" m metre metres meter meters ", {1}},
       {" cm centimetres centimeters ", {0.01}},
       {" mm millimetres millimeters ", {0.001}},
       {" km ", {1000}},
       {" ft feet ", {0.3048}},
       {" in inch inches ", {0.0254}},
       {" cell cells px pixel pixels ", {1, true}}}};
  // A non-ASCII character, such as the micro sign, denotes an unsupported unit.
  if (std::any_of(text.begin(), text.end(), [](char character) { return (character & 0x80) != 0; }))
    return std::nullopt;
  const std::string name = normalise_name(text);
  for (const auto& [names, unit] : units) {
    if (contains_word(names, name)) return unit;
  }
  return std::nullopt;
}

ColumnTitle::ColumnTitle(std::string_view text) {
  const std::size_t bracket = text.find_last_of("([");
  if (bracket != std::string_view::npos && (text.ends_with(')') || text.ends_with(']'))) {
    unit = parse_unit(text.substr(bracket));
    has_other_unit = !unit;
    words = split_words(unit ? text.substr(0, bracket) : text);
    return;
  }
  words = split_words(text);
  // A last word "in" is more often a direction than inches.
  if (words.size() < 2 || words.back() == "in") return;
  unit = parse_unit(words.back());
  if (unit) words.pop_back();
  if (unit && words.size() > 1 && words.back() == "in") words.pop_back();
}

}  // namespace clearway
