#include "workloads.hpp"

int main(int count, char** arguments) {
  using namespace clearway::benchmarks;
  benchmark::Initialize(&count, arguments);
  if (benchmark::ReportUnrecognizedArguments(count, arguments)) return 2;
  add_query_benchmarks();
  add_textbook_upp_benchmarks();
  add_boost_benchmarks();
  add_field_benchmarks();
  add_scale_benchmarks();
  add_flight_benchmarks();
  add_cloud_benchmarks();
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
