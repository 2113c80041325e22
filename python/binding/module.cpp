#include "binding.hpp"
#include "clearway/io/records.hpp"

NB_MODULE(_core, module) {
  using namespace clearway;
  using namespace clearway::python;
  // Threads that are still planning at exit would be reported as leaks.
  nb::set_leak_warnings(false);
  const nb::object error = nb::steal(PyErr_NewExceptionWithDoc(
      "clearway.Error", "Bad input. The message names the cause.", PyExc_ValueError, nullptr));
  module.attr("Error") = error;
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const Error& caught) {
          // A message may quote bytes of a file that are not UTF-8; this replaces them.
          PyErr_Format(static_cast<PyObject*>(type), "%s", caught.what());
        }
      },
      error.ptr());
  module.attr("version") = CLEARWAY_VERSION;
  module.attr("default_planner") = std::string(default_planner);
  module.def("planners", [] {
    List records;
    for (const PlannerInfo& info : Registry::builtin().all())
      records.emplace_back(planner_record(info));
    return to_object(records);
  });
  bind_configuration(module);
  bind_map(module);
  bind_map_files(module);
  bind_paths(module);
  bind_traffic(module);
  bind_planning(module);
  bind_perception(module);
  bind_control(module);
  bind_trajectories(module);
  bind_bench(module);
}
