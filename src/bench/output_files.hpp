#pragma once

#include "bench/reports.hpp"
#include "clearway/bench/run.hpp"

/// The files of a bench's output directory, other than the store.
namespace clearway {

/// Returns "NUMBER-NAME" for each map. The maps of the store in `directory` keep their numbers, so
/// that adding a map renames no file.
std::vector<std::string> make_file_stems(const BenchPlan& plan,
                                         const std::filesystem::path& directory);

/// Throws Error if a report would replace an input, or a file in a directory without a store.
void check_output_files(const BenchPlan& plan, const std::filesystem::path& directory,
                        const std::vector<std::string>& file_stems);

void write_queries_file(const BenchPlan& plan, const std::filesystem::path& directory);
BenchReport write_report_files(const Results& results, const std::filesystem::path& directory,
                               const std::vector<std::string>& file_stems,
                               const Cancellation& cancellation);

}  // namespace clearway
