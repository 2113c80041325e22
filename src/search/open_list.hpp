#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

namespace clearway {

/// A priority queue in exactly the order (priority, tie, id), for priorities in any sequence.
///
/// Only the entries with the lowest priorities are in a heap. The others are unsorted in a ring of
/// buckets, from which stale entries are dropped without any comparison.
class OpenList {
 public:
  struct Entry {
    double priority;
    double tie_breaker;
    std::uint32_t id;
    std::uint32_t next_in_bucket = 0;
  };

  OpenList() : heads_(bucket_count) {}

  /// Empties the list. `buckets_per_unit` of priority affects only speed.
  void reset(double buckets_per_unit) {
    scale_ = buckets_per_unit;
    cursor_ = std::numeric_limits<std::int64_t>::max();
    heap_.clear();
    pool_.clear();
    occupied_.fill(0);
    free_head_ = none;
    bucketed_count_ = 0;
    heap_pushes_ = 0;
  }

  [[gnu::always_inline]] void push(const Entry& entry) {
    const std::int64_t bucket = get_bucket(entry);
    if (bucket > cursor_) {
      add_to_bucket(entry, bucket);
      return;
    }
    // If priorities keep falling, the heap would accumulate entries of later buckets.
    if (++heap_pushes_ * 2 > heap_.size() && heap_.size() >= 4 && bucket < cursor_) {
      lower_cursor(bucket);
    }
    add_to_heap(entry);
  }

  /// Pops the first entry for which `is_stale` is false. Returns false if there is none.
  template <typename IsStale>
  bool pop(Entry& entry, IsStale is_stale) {
    while (true) {
      if (heap_.empty() && !refill_heap(is_stale)) return false;
      entry = heap_.front();
      if (heap_.size() > 1) std::pop_heap(heap_.begin(), heap_.end(), HeapOrder{});
      heap_.pop_back();
      if (!is_stale(entry)) return true;
    }
  }

 private:
  static constexpr std::size_t bucket_count = 1 << 15;
  static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

  struct HeapOrder {
    bool operator()(const Entry& a, const Entry& b) const {
      if (a.priority != b.priority) return a.priority > b.priority;
      return a.tie_breaker != b.tie_breaker ? a.tie_breaker > b.tie_breaker : a.id > b.id;
    }
  };

  [[nodiscard]] std::int64_t get_bucket(const Entry& entry) const {
    return static_cast<std::int64_t>(std::min(entry.priority * scale_, 0x1p62));
  }

  void add_to_heap(const Entry& entry) {
    std::size_t hole = heap_.size();
    heap_.emplace_back();
    for (; hole > 0 && HeapOrder{}(heap_[(hole - 1) / 2], entry); hole = (hole - 1) / 2) {
      heap_[hole] = heap_[(hole - 1) / 2];
    }
    heap_[hole] = {entry.priority, entry.tie_breaker, entry.id};
  }

  void add_to_bucket(const Entry& entry, std::int64_t bucket) {
    std::uint32_t pool_index = free_head_;
    if (pool_index == none) {
      pool_index = static_cast<std::uint32_t>(pool_.size());
      pool_.push_back(entry);
    } else {
      free_head_ = pool_[pool_index].next_in_bucket;
    }
    pool_[pool_index].priority = entry.priority;
    pool_[pool_index].tie_breaker = entry.tie_breaker;
    pool_[pool_index].id = entry.id;
    link_entry(pool_index, static_cast<std::size_t>(bucket) % bucket_count);
    ++bucketed_count_;
  }

  void link_entry(std::uint32_t pool_index, std::size_t slot) {
    const std::uint64_t bit = std::uint64_t{1} << (slot % 64);
    const std::uint32_t head = heads_[slot];
    pool_[pool_index].next_in_bucket = (occupied_[slot / 64] & bit) != 0 ? head : none;
    occupied_[slot / 64] |= bit;
    heads_[slot] = pool_index;
  }

  [[gnu::noinline]] void lower_cursor(std::int64_t bucket) {
    cursor_ = bucket;
    std::size_t retained_count = 0;
    for (const Entry& entry : heap_) {
      if (get_bucket(entry) > cursor_) {
        add_to_bucket(entry, get_bucket(entry));
      } else {
        heap_[retained_count++] = entry;
      }
    }
    heap_.resize(retained_count);
    if (retained_count > 1) std::make_heap(heap_.begin(), heap_.end(), HeapOrder{});
    heap_pushes_ = 0;
  }

  template <typename IsStale>
  bool refill_heap(IsStale& is_stale) {
    heap_pushes_ = 0;
    std::int64_t cycle_end =
        bucketed_count_ > 0 ? cursor_ + static_cast<std::int64_t>(bucket_count) : 0;
    std::int64_t next_cycle = std::numeric_limits<std::int64_t>::max();
    while (heap_.empty()) {
      if (bucketed_count_ == 0) return false;
      if (cursor_ >= cycle_end) {
        // All remaining entries are more than bucket_count buckets beyond the cursor.
        cursor_ = std::max(cursor_, next_cycle - 1);
        cycle_end = cursor_ + static_cast<std::int64_t>(bucket_count);
        next_cycle = std::numeric_limits<std::int64_t>::max();
      }
      std::size_t slot = static_cast<std::size_t>(cursor_ + 1) % bucket_count;
      const std::uint64_t occupied_bits = occupied_[slot / 64] >> (slot % 64);
      if (occupied_bits == 0) {
        cursor_ += static_cast<std::int64_t>(64 - slot % 64);
        continue;
      }
      slot += std::countr_zero(occupied_bits);
      cursor_ += std::countr_zero(occupied_bits) + 1;
      occupied_[slot / 64] &= ~(std::uint64_t{1} << (slot % 64));
      for (std::uint32_t pool_index = heads_[slot], next = 0; pool_index != none;
           pool_index = next) {
        Entry& entry = pool_[pool_index];
        next = entry.next_in_bucket;
        if (!is_stale(entry)) {
          if (get_bucket(entry) > cursor_) {
            next_cycle = std::min(next_cycle, get_bucket(entry));
            link_entry(pool_index, slot);
            continue;
          }
          add_to_heap(entry);
        }
        entry.next_in_bucket = free_head_;
        free_head_ = pool_index;
        --bucketed_count_;
      }
    }
    return true;
  }

  double scale_ = 1;
  /// The heap holds exactly the entries whose bucket is at most cursor_.
  std::int64_t cursor_ = 0;
  std::vector<Entry> heap_;
  std::size_t heap_pushes_ = 0;
  std::vector<Entry> pool_;
  std::uint32_t free_head_ = none;
  std::size_t bucketed_count_ = 0;
  std::vector<std::uint32_t> heads_;
  std::array<std::uint64_t, bucket_count / 64> occupied_{};
};

}  // namespace clearway
