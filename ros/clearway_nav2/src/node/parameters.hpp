#pragma once

#include <condition_variable>
#include <mutex>
#include <rclcpp_lifecycle/lifecycle_node.hpp>

#include "clearway/base/error.hpp"
#include "clearway_nav2/options.hpp"

namespace clearway_nav2 {

/// The parameter value that selects the plugin's automatic default.
constexpr const char* automatic_text = "auto";

struct ParameterDeclaration {
  std::string key;
  rclcpp::ParameterValue value;
  std::string help;
};
using Declarations = std::vector<ParameterDeclaration>;
using OptionFilter = bool (*)(const clearway::Option&);
using ParameterChanges = std::vector<rclcpp::Parameter>;

/// Returns a declaration for each library option that satisfies `is_included`.
Declarations make_option_declarations(OptionFilter is_included, const OptionMap& defaults);

/// A plugin's parameter values by key. Each getter throws clearway::Error for a value of another
/// type.
struct ParameterTexts {
  std::map<std::string, std::string> texts;

  [[nodiscard]] double get_number(const std::string& key) const;
  [[nodiscard]] std::optional<double> get_optional_number(const std::string& key) const;
  [[nodiscard]] bool get_flag(const std::string& key) const;
  /// Returns the library options that satisfy `is_included` and are not `auto`.
  [[nodiscard]] OptionMap get_options(OptionFilter is_included) const;
};

/// The parameters that one plugin has declared on its server's node.
class DeclaredParameters {
 public:
  DeclaredParameters(rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name,
                     const Declarations& declarations);

  [[nodiscard]] bool is_affected_by(const ParameterChanges& changes) const;
  /// Returns the node's values, overridden by `proposed`.
  [[nodiscard]] ParameterTexts read(const ParameterChanges& proposed) const;
  /// Calls `callback` after each accepted change, until the returned handle is destroyed. Returns
  /// null on Humble, whose rclcpp has no post-set callbacks.
  [[nodiscard]] std::shared_ptr<void> on_accepted(
      const std::function<void(const ParameterChanges&)>& callback) const;

 private:
  rclcpp::node_interfaces::NodeParametersInterface::SharedPtr node_;
  std::string prefix_;
  std::vector<std::string> keys_;
};

/// A parameter that is read once, when the plugin is configured.
rclcpp::Parameter declare_fixed_parameter(rclcpp_lifecycle::LifecycleNode& node,
                                          const ParameterDeclaration& declaration);

/// Declares a plugin's ROS parameters, and rejects invalid changes.
///
/// A change holds the node's parameter mutex while it waits for the server's mutex, under which
/// plugins run. To avoid a deadlock, plugins never query the node, and take changes from here.
template <typename Config>
class Parameters {
 public:
  using Reader = std::function<Config(const ParameterTexts&)>;
  /// Receives the new and the previous configuration, and throws clearway::Error to reject the new.
  using Check = std::function<void(const Config&, const Config&)>;

  /// Throws clearway::Error if the node's initial parameter values are invalid.
  Parameters(rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name,
             const Declarations& declarations, Reader reader, Check check = {})
      : declared_(node, plugin_name, declarations),
        reader_(std::move(reader)),
        check_(std::move(check)) {
    store_config(read_and_validate({}));
    post_set_handle_ = declared_.on_accepted([this](const ParameterChanges& changes) {
      if (declared_.is_affected_by(changes)) store_config(reader_(declared_.read(changes)));
    });
    confirmation_timer_ = node.create_wall_timer(std::chrono::milliseconds(1), [this] {
      confirmation_timer_->cancel();
      store_config(reader_(declared_.read({})));
    });
    confirmation_timer_->cancel();
    callback_ = node.add_on_set_parameters_callback(
        [this](const ParameterChanges& proposed) { return validate_change(proposed); });
  }

  /// Returns the configuration on the first call and after each possible change. Thread-safe.
  std::optional<Config> take_if_changed() {
    // The wait is bounded, since another change may be waiting for the caller's lock.
    constexpr std::chrono::milliseconds max_confirmation_time(200);
    std::unique_lock lock(config_mutex_);
    confirmed_.wait_for(lock, max_confirmation_time, [this] { return is_confirmed_; });
    return std::exchange(is_new_, false) ? std::optional(*config_) : std::nullopt;
  }
  /// Returns the current configuration. Thread-safe.
  std::shared_ptr<const Config> get_latest() {
    const std::lock_guard lock(config_mutex_);
    return config_;
  }

 private:
  Config read_and_validate(const ParameterChanges& proposed) {
    Config config = reader_(declared_.read(proposed));
    config.validate();
    if (check_) check_(config, *get_latest());
    return config;
  }

  rcl_interfaces::msg::SetParametersResult validate_change(const ParameterChanges& proposed) {
    rcl_interfaces::msg::SetParametersResult result;
    result.successful = true;
    if (!declared_.is_affected_by(proposed)) return result;
    try {
      Config config = read_and_validate(proposed);
      if (post_set_handle_) return result;
      store_config(std::move(config), false);
      confirmation_timer_->reset();
    } catch (const clearway::Error& error) {
      result.successful = false;
      result.reason = error.what();
    }
    return result;
  }

  void store_config(Config config, bool is_confirmed = true) {
    const std::lock_guard lock(config_mutex_);
    config_ = std::make_shared<const Config>(std::move(config));
    is_new_ = true;
    is_confirmed_ = is_confirmed;
    confirmed_.notify_all();
  }

  DeclaredParameters declared_;
  Reader reader_;
  Check check_;
  std::mutex config_mutex_;
  std::shared_ptr<const Config> config_ = std::make_shared<const Config>();
  bool is_new_ = false;
  bool is_confirmed_ = true;
  std::condition_variable confirmed_;
  std::shared_ptr<void> post_set_handle_;
  /// Without post-set callbacks, a change is stored immediately. This timer then rereads the node,
  /// since another callback may have rejected the change. It runs in the callback group of the
  /// parameter services, so it cannot overtake a later change.
  rclcpp::TimerBase::SharedPtr confirmation_timer_;
  /// Destroying this handle unregisters the callback.
  rclcpp::node_interfaces::OnSetParametersCallbackHandle::SharedPtr callback_;
};

}  // namespace clearway_nav2
