#include "clearway/bench/run.hpp"

#include <atomic>
#include <future>
#include <mutex>

#include "bench/output_files.hpp"
#include "bench/store.hpp"
#include "clearway/base/parallel.hpp"

namespace clearway {
namespace {

std::size_t count_jobs(const BenchPlan& plan, std::size_t excluded_count = 0) {
  std::size_t queries = 0;
  for (const BenchMap& map : plan.maps()) queries += map.queries.size();
  return queries * (plan.planner_entries().size() - excluded_count);
}

/// A "found" row can have an overlap: old rows keep their status, and a robot may start in one.
void add_overlap_note(Results& results) {
  const auto overlap_count = std::ranges::count_if(results.outcomes, [](const Outcome& outcome) {
    return outcome.status == "found" && !outcome.message.empty() && has_overlap(outcome);
  });
  if (overlap_count == 0) return;
  results.notes.push_back("on " + std::to_string(overlap_count) +
                          " valid path(s) the robot's body overlaps an obstacle or leaves the map; "
                          "their message says where");
}

}  // namespace

BenchRun::BenchRun(const BenchPlan& plan, const std::filesystem::path& directory)
    : plan_(plan), directory_(directory), file_stems_(make_file_stems(plan, directory)) {
  if (count_jobs(plan) == 0) throw Error("a bench needs at least one map and one planner");
  check_output_files(plan, directory, file_stems_);
  store_ = std::make_unique<ResultStore>(plan, directory);
  write_queries_file(plan, directory);
}

BenchRun::~BenchRun() = default;

std::vector<Job> BenchRun::pending() const {
  const std::set<Job> finished = store_->read_finished_jobs();
  std::vector<Job> jobs;
  for (std::size_t map = 0; map < plan_.maps().size(); ++map) {
    for (std::size_t query = 0; query < plan_.maps()[map].queries.size(); ++query) {
      for (std::size_t planner_entry = 0; planner_entry < plan_.planner_entries().size();
           ++planner_entry) {
        if (!finished.contains({map, query, planner_entry}) &&
            !store_->excluded_entries().contains(planner_entry))
          jobs.push_back({map, query, planner_entry});
      }
    }
  }
  return jobs;
}

void BenchRun::record(const Outcome& outcome) { store_->add({&outcome, 1}); }

std::vector<Outcome> BenchRun::outcomes() const { return store_->outcomes(); }

bool BenchRun::run(int threads, const std::function<bool(const BenchProgress&)>& on_progress) {
  threads = thread_count(threads);
  const std::vector<Job> jobs = pending();
  const std::size_t total = count_jobs(plan_, store_->excluded_entries().size());
  const std::size_t resumed = total - jobs.size();
  std::atomic<std::size_t> completed_count = resumed;
  std::atomic<bool> stopped = false;
  std::mutex store_mutex;
  std::vector<std::unique_ptr<BenchWorker>> workers(threads);
  const auto run_job = [&](std::size_t item, int worker) {
    if (stopped) throw Interrupted(false);
    if (!workers[worker]) workers[worker] = std::make_unique<BenchWorker>(plan_);
    const Outcome outcome = workers[worker]->run(jobs[item], [&] { return stopped.load(); });
    const std::lock_guard lock(store_mutex);
    record(outcome);
    ++completed_count;
  };

  std::future<void> running =
      std::async(std::launch::async, [&] { parallel_for(threads, jobs.size(), run_job); });
  try {
    do {
      if (on_progress && !stopped && !on_progress({completed_count, total, resumed}))
        stopped = true;
    } while (running.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready);
    running.get();
  } catch (const Interrupted&) {
    stopped = true;
    return false;
  } catch (...) {
    stopped = true;
    throw;
  }
  return !stopped && (!on_progress || on_progress({total, total, resumed}));
}

BenchReport BenchRun::write_reports(const Cancellation& cancellation) {
  Results results{plan_, outcomes(), {}, store_->started(), store_->notes()};
  add_overlap_note(results);
  for (std::size_t map = 0; map < plan_.maps().size(); ++map) {
    const Map& prepared = plan_.maps()[map].map;
    std::vector<std::optional<double>> prepare_ms;
    for (std::size_t i = 0; i < plan_.planner_entries().size(); ++i) {
      const PlannerEntry& planner_entry = plan_.planner_entries()[i];
      if (!planner_entry.outside && !store_->excluded_entries().contains(i) &&
          !store_->prepare_ms(map, i)) {
        // Use a new Map, so that the timing includes fields that other planners have cached.
        Planner planner(Map(prepared.grid(), prepared.options()), planner_entry.planner,
                        planner_entry.settings, plan_.registry());
        store_->set_prepare_ms(map, i, planner.prepare(cancellation));
      }
      prepare_ms.push_back(store_->prepare_ms(map, i));
    }
    results.pairs.push_back(compare_pairs(results.get_map_outcomes(map)));
    results.summaries.push_back(summarise(results.get_map_outcomes(map), prepare_ms));
    std::erase_if(results.summaries.back(), [&](const Summary& summary) {
      return store_->excluded_entries().contains(summary.planner_entry);
    });
  }

  return write_report_files(results, directory_, file_stems_, cancellation);
}

}  // namespace clearway
