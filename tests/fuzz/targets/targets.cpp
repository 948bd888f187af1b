#include "tests/fuzz/targets/targets.h"

namespace plectrum::fuzz {
namespace {

constexpr Target kTargets[] = {
    {"basic", try_basic, Greed::Refused,
     "basic basic-statements basic-functions basic-devices basic-library dialects debugger"},
    {"classic", try_classic, Greed::Refused, "classic"},
    {"tcl", try_tcl, Greed::Refused, "tcl triggers"},
    {"proc", try_proc, Greed::Refused, "procs"},
    {"query", try_query, Greed::Refused, "queries"},
    {"correlative", try_correlative, Greed::Refused, "dictionaries conversions"},
    {"conversion", try_conversion, Greed::Refused, "conversions"},
    {"pattern", try_pattern, Greed::IsAFinding, "conversions"},
    {"csv", try_csv, Greed::IsAFinding, "tables"},
    {"json", try_json, Greed::IsAFinding, "load-and-dump tables"},
    {"tape", try_tape, Greed::IsAFinding, "load-and-dump"},
    {"attach", try_attach, Greed::Refused, "library"},
    {"client", try_client, Greed::Refused, "os-files"},
};

}  // namespace

std::span<const Target> targets() { return kTargets; }

const Target* find_target(std::string_view name) {
  for (const Target& target : kTargets) {
    if (target.name == name) return &target;
  }
  return nullptr;
}

}  // namespace plectrum::fuzz
