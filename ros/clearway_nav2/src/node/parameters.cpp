#include "parameters.hpp"

#include "clearway/base/text.hpp"

namespace clearway_nav2 {
namespace {

using rclcpp::ParameterValue;

std::string to_text(const rclcpp::Parameter& parameter) {
  return parameter.get_type() == rclcpp::PARAMETER_DOUBLE
             ? clearway::exact_text(parameter.as_double())
             : parameter.value_to_string();
}

template <typename Value>
Value require_parsed_value(const std::optional<Value>& value, const std::string& key,
                           const std::string& text, const char* type) {
  if (!value)
    throw clearway::Error(key + " is " + clearway::in_quotes(text) + ", but must be " + type);
  return *value;
}

template <typename Node>
std::shared_ptr<void> add_post_set_callback_if_supported(
    [[maybe_unused]] Node& node,
    [[maybe_unused]] const std::function<void(const ParameterChanges&)>& callback) {
  if constexpr (requires { node.add_post_set_parameters_callback(callback); }) {
    return node.add_post_set_parameters_callback(callback);
  }
  return nullptr;
}

}  // namespace

Declarations make_option_declarations(OptionFilter is_included, const OptionMap& defaults) {
  Declarations declarations;
  for (const clearway::Option& option : clearway::option_schema()) {
    if (!is_included(option)) continue;
    ParameterValue value(automatic_text);
    if (const auto entry = defaults.find(option.name); entry != defaults.end()) {
      value = option.is_number() ? ParameterValue(std::get<double>(entry->second))
                                 : ParameterValue(std::get<std::string>(entry->second));
    }
    if (option.type == clearway::Option::Type::flag) value = ParameterValue(false);
    const std::string unit = option.unit_text().empty() ? "" : " (" + option.unit_text() + ")";
    declarations.push_back({std::string(option.name), value, std::string(option.help) + unit});
  }
  return declarations;
}

double ParameterTexts::get_number(const std::string& key) const {
  return require_parsed_value(clearway::parse_number(texts.at(key)), key, texts.at(key),
                              "a finite number");
}

std::optional<double> ParameterTexts::get_optional_number(const std::string& key) const {
  return texts.at(key) == automatic_text ? std::nullopt : std::optional(get_number(key));
}

bool ParameterTexts::get_flag(const std::string& key) const {
  return require_parsed_value(clearway::parse_boolean(texts.at(key)), key, texts.at(key),
                              "true or false");
}

OptionMap ParameterTexts::get_options(OptionFilter is_included) const {
  OptionMap values;
  for (const clearway::Option& option : clearway::option_schema()) {
    const std::string key(option.name);
    if (!is_included(option) || texts.at(key) == automatic_text) continue;
    values[key] = option.is_number() ? clearway::OptionValue(get_number(key)) : texts.at(key);
  }
  return values;
}

DeclaredParameters::DeclaredParameters(rclcpp_lifecycle::LifecycleNode& node,
                                       const std::string& plugin_name,
                                       const Declarations& declarations)
    : node_(node.get_node_parameters_interface()), prefix_(plugin_name + ".") {
  for (const auto& [key, value, help] : declarations) {
    keys_.push_back(key);
    if (node_->has_parameter(prefix_ + key)) continue;
    rcl_interfaces::msg::ParameterDescriptor descriptor;
    descriptor.description = help;
    descriptor.dynamic_typing = true;  // Accepts "clearance: 1" as well as "1.0".
    node_->declare_parameter(prefix_ + key, value, descriptor);
  }
}

bool DeclaredParameters::is_affected_by(const ParameterChanges& changes) const {
  return std::ranges::any_of(changes, [&](const rclcpp::Parameter& change) {
    return change.get_name().starts_with(prefix_);
  });
}

ParameterTexts DeclaredParameters::read(const ParameterChanges& proposed) const {
  ParameterTexts values;
  for (const std::string& key : keys_) {
    values.texts[key] = to_text(node_->get_parameter(prefix_ + key));
    for (const rclcpp::Parameter& change : proposed) {
      if (change.get_name() == prefix_ + key) values.texts[key] = to_text(change);
    }
  }
  return values;
}

std::shared_ptr<void> DeclaredParameters::on_accepted(
    const std::function<void(const ParameterChanges&)>& callback) const {
  return add_post_set_callback_if_supported(*node_, callback);
}

rclcpp::Parameter declare_fixed_parameter(rclcpp_lifecycle::LifecycleNode& node,
                                          const ParameterDeclaration& declaration) {
  if (!node.has_parameter(declaration.key)) {
    rcl_interfaces::msg::ParameterDescriptor descriptor;
    descriptor.description = declaration.help + "; read once, on configure";
    node.declare_parameter(declaration.key, declaration.value, descriptor);
  }
  return node.get_parameter(declaration.key);
}

}  // namespace clearway_nav2
