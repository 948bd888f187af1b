#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Day numbers count from 31 December 1967, in the Gregorian calendar, over the years 1 to 9999.
namespace plectrum {

inline constexpr int64_t kFirstDay = -718'430;
inline constexpr int64_t kLastDay = 2'933'628;
inline constexpr int64_t kUnixEpochDay = 732;  // 1 January 1970
inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kMillisecondsPerDay = 1000 * kSecondsPerDay;

struct CivilDate {
  int year;
  int month;  // From 1
  int day;    // From 1
};

struct ClockTime {
  int hour;
  int minute;
  int second;
};

// Nothing if there is no such date.
std::optional<int64_t> day_number(CivilDate date);

// A day outside kFirstDay to kLastDay counts as the nearer of the two.
CivilDate civil_date(int64_t day);

ClockTime clock_time(int64_t seconds);  // Modulo a day

int weekday(int64_t day);  // Monday is 1, Sunday 7

std::string_view month_name(int month);      // "MARCH"
std::string_view weekday_name(int weekday);  // "MONDAY"

std::string format_date(int64_t day);      // "05 MAR 1990"
std::string format_time(int64_t seconds);  // "14:05:09", modulo a day

}  // namespace plectrum
