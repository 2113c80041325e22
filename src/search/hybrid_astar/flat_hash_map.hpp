#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace clearway {

/// An insert-only open-addressing hash table. std::unordered_map allocates per entry, which would
/// dominate the search time.
class FlatHashMap {
 public:
  static constexpr std::uint32_t absent = ~std::uint32_t{0};

  [[nodiscard]] std::uint32_t at(std::uint64_t key) const { return slots_[find_slot(key)].value; }

  void set(std::uint64_t key, std::uint32_t value) {
    Slot& slot = slots_[find_slot(key)];
    count_ += slot.value == absent ? 1 : 0;
    slot = {key, value};
    if (2 * count_ <= slots_.size()) return;
    --shift_;
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (old.value != absent) slots_[find_slot(old.key)] = old;
    }
  }

 private:
  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t value = absent;
  };

  [[nodiscard]] std::size_t find_slot(std::uint64_t key) const {
    // Fibonacci hashing.
    std::size_t slot_index = (key ^ key >> 29) * 0x9E3779B97F4A7C15 >> shift_;
    while (slots_[slot_index].value != absent && slots_[slot_index].key != key)
      slot_index = (slot_index + 1) & (slots_.size() - 1);
    return slot_index;
  }

  int shift_ = 64 - 9;
  std::vector<Slot> slots_{std::size_t{1} << 9};
  std::size_t count_ = 0;
};

}  // namespace clearway
