#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

// Keeps one session from taking all the memory of a process that has many. Whatever a program can
// pile up is charged to the quota of the thread that makes it, and refunded when it goes. A thread
// with no quota is never refused.
namespace plectrum {

// What all the sessions of a process may hold together. Thread-safe.
class MemoryPool {
 public:
  // Two thirds of the machine's memory, or of what the process may have if that is less.
  MemoryPool();
  explicit MemoryPool(size_t size) : size_(static_cast<int64_t>(size)) {}

  size_t default_quota() const { return size_ / 2; }

 private:
  friend class MemoryQuota;

  const int64_t size_;
  std::atomic<int64_t> held_ = 0;
};

// One session's share of a pool. It may grow to its limit, but never to more than twice what the
// pool has left, so that however many run away at once, there is room for those that need little.
// Thread-safe. It must outlive its scopes.
class MemoryQuota {
 public:
  // A limit above the pool's default enlarges the pool, for this session alone.
  MemoryQuota(MemoryPool& pool, size_t limit);
  ~MemoryQuota();
  MemoryQuota(const MemoryQuota&) = delete;
  MemoryQuota& operator=(const MemoryQuota&) = delete;

  static MemoryQuota* of_this_thread();  // Null if it has none

  // While it lives, this thread's charges go to `quota`, which may be null.
  class Scope {
   public:
    explicit Scope(MemoryQuota* quota);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    MemoryQuota* outer_;
  };

  int64_t held() const { return held_.load(std::memory_order_relaxed); }

  // If much has been freed since the last call, has the allocator give it back to the system.
  // Otherwise this thread would keep what the pool is offering to others.
  static void return_freed_memory();

  // The rest is for the functions below. A thread takes credit from its quota a step at a time, so
  // that a charge is seldom more than a subtraction.
  static constexpr int64_t kStep = int64_t{256} << 10;
  static inline constinit thread_local int64_t credit = 0;
  [[gnu::cold]] static void borrow(size_t charged);
  [[gnu::cold]] static void repay() noexcept;
  static void check(size_t bytes);

 private:
  bool allows(int64_t bytes) const;
  [[noreturn]] void refuse(int64_t bytes) const;
  void add(int64_t bytes);
  void trim_if_shrunk();

  MemoryPool& pool_;
  const int64_t limit_;
  std::atomic<int64_t> held_ = 0;
  std::atomic<int64_t> peak_ = 0;
};

// Throws Error (B28), and charges nothing, if the quota has no room.
[[gnu::always_inline]] inline void charge_memory(size_t bytes) {
  MemoryQuota::credit -= static_cast<int64_t>(bytes);
  if (MemoryQuota::credit < 0) [[unlikely]] {
    MemoryQuota::borrow(bytes);
  }
}

[[gnu::always_inline]] inline void refund_memory(size_t bytes) noexcept {
  MemoryQuota::credit += static_cast<int64_t>(bytes);
  if (MemoryQuota::credit > 4 * MemoryQuota::kStep) [[unlikely]] {
    MemoryQuota::repay();
  }
}

// For what one operation needs only while it lasts. Throws likewise if that is much, and there is
// no room for it.
inline void check_memory(size_t bytes) {
  if (bytes > 4 * MemoryQuota::kStep) MemoryQuota::check(bytes);
}

// About what the allocator adds to each block.
inline constexpr size_t kBlockOverhead = 16;

// A charge that lasts as long as this does.
class MemoryCharge {
 public:
  MemoryCharge() = default;
  explicit MemoryCharge(size_t bytes) { resize(bytes); }
  MemoryCharge(MemoryCharge&& other) noexcept : bytes_(std::exchange(other.bytes_, 0)) {}
  MemoryCharge& operator=(MemoryCharge&& other) noexcept {
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~MemoryCharge() { refund_memory(bytes_); }

  size_t size() const { return bytes_; }
  void resize(size_t bytes) {
    bytes > bytes_ ? charge_memory(bytes - bytes_) : refund_memory(bytes_ - bytes);
    bytes_ = bytes;
  }

 private:
  size_t bytes_ = 0;
};

// An allocator that charges for what it holds.
template <typename T>
struct Charged {
  using value_type = T;

  Charged() = default;
  template <typename Other>
  Charged(const Charged<Other>& /*other*/) {}
  bool operator==(const Charged&) const = default;

  T* allocate(size_t count) {
    charge_memory(size_of(count));
    try {
      return std::allocator<T>().allocate(count);
    } catch (...) {
      refund_memory(size_of(count));
      throw;
    }
  }

  void deallocate(T* block, size_t count) noexcept {
    std::allocator<T>().deallocate(block, count);
    refund_memory(size_of(count));
  }

 private:
  // NOLINTNEXTLINE(bugprone-sizeof-expression): T may well be a pointer
  static size_t size_of(size_t count) { return count * sizeof(T) + kBlockOverhead; }
};

template <typename T>
using ChargedVector = std::vector<T, Charged<T>>;
using ChargedString = std::basic_string<char, std::char_traits<char>, Charged<char>>;

}  // namespace plectrum
