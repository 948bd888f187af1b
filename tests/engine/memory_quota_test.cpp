#include "engine/support/memory_quota.h"

#include <boost/test/unit_test.hpp>
#include <list>
#include <thread>

#include "engine/support/error.h"
#include "engine/value/select_list.h"
#include "engine/value/value_array.h"

namespace plectrum {
namespace {

constexpr size_t kQuotaUnit = size_t{1} << 20;

// Charges a megabyte at a time until it is refused, and keeps them. Returns the refusal.
std::string hoard_until_refused(MemoryQuota& quota) {
  const MemoryQuota::Scope scope(&quota);
  try {
    for (;;) charge_memory(kQuotaUnit);
  } catch (const Error& error) {
    return error.what();
  }
}

BOOST_AUTO_TEST_SUITE(memory_quota)

BOOST_AUTO_TEST_CASE(runaways_get_less_and_less_and_leave_room_for_the_rest) {
  MemoryPool pool(1000 * kQuotaUnit);
  std::list<MemoryQuota> quotas;
  for (const int64_t megabytes : {499, 333, 111, 37}) {
    MemoryQuota& quota = quotas.emplace_back(pool, pool.default_quota());
    const std::string refusal = hoard_until_refused(quota);
    BOOST_TEST(refusal.starts_with(megabytes == 499 ? "this session" : "other sessions"), refusal);
    BOOST_TEST((quota.held() >> 20) == megabytes);
  }
  quotas.clear();
  MemoryQuota alone(pool, 3000 * kQuotaUnit);
  hoard_until_refused(alone);
  BOOST_TEST((alone.held() >> 20) == 2999);
}

BOOST_AUTO_TEST_CASE(all_that_is_freed_is_refunded_whichever_thread_frees_it) {
  MemoryPool pool(1000 * kQuotaUnit);
  MemoryQuota quota(pool, 8 * kQuotaUnit);
  {
    const MemoryQuota::Scope scope(&quota);
    SelectList list;
    std::jthread([&] {
      const MemoryQuota::Scope same(&quota);
      for (int i = 0; i < 50'000; ++i) list.add("an id");
    }).join();
    BOOST_TEST(quota.held() > 50'000 * 13);

    Value array = Value::empty();
    for (int i = 1; i <= 4000; ++i) replace(array, {i}, "some element");
    for (int i = 1; i <= 4000; ++i) replace(array, {i}, "a longer element than before");
    BOOST_CHECK_THROW(replace(array, {9'000'000}, "x"), Error);
    BOOST_CHECK_THROW(check_memory(8 * kQuotaUnit), Error);
    BOOST_TEST(extract(array, {4000}) == "a longer element than before");
  }
  BOOST_TEST(quota.held() == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum
