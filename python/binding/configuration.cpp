#include <nanobind/stl/filesystem.h>

#include "binding.hpp"
#include "clearway/io/records.hpp"

namespace clearway::python {
namespace {

/// `name` is the keyword, for errors.
Value to_option_argument(nb::handle object, const std::string& name) {
  if (nb::isinstance<nb::bool_>(object)) return nb::cast<bool>(object);
  if (nb::isinstance<nb::str>(object) || nb::hasattr(object, "__fspath__"))
    return nb::cast<std::filesystem::path>(object).string();
  if (nb::hasattr(object, "tolist")) {
    // A long double has no built-in type, so its tolist() returns it unchanged.
    const nb::object builtin = object.attr("tolist")();
    if (!builtin.type().is(object.type())) return to_option_argument(builtin, name);
  }
  if (nb::isinstance<nb::sequence>(object)) {
    List elements;
    for (const nb::handle element : object) elements.push_back(to_option_argument(element, name));
    return elements;
  }
  if (std::int64_t integer = 0; nb::try_cast(object, integer, false)) return integer;
  if (double number = 0; nb::try_cast(object, number)) return number;
  throw Error(std::format("{} is {}, but must consist of numbers, text or file names", name,
                          nb::repr(object).c_str()));
}

nb::object to_option_records(std::span<const Option> entries) {
  List records;
  for (const Option& option : entries) records.emplace_back(option_record(option));
  return to_object(records);
}

}  // namespace

void bind_configuration(nb::module_& module) {
  nb::class_<Configuration>(module, "Configuration")
      .def("__init__",
           [](Configuration* self, const nb::dict& options) {
             Configuration configuration;
             for (const auto [key, value] : options) {
               const auto name = nb::cast<std::string>(key);
               if (!value.is_none())
                 set_option(configuration, name, to_option_argument(value, name));
             }
             new (self) Configuration(std::move(configuration));
           })
      .def("check_prerequisites", &Configuration::check_prerequisites);
  module.def("option_schema", [] { return to_option_records(option_schema()); });
  module.def("options", [] { return to_option_records(options()); });
}

}  // namespace clearway::python
