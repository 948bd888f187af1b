#include "engine/postgres/wait_graph.h"

#include <algorithm>
#include <deque>
#include <map>

namespace plectrum::postgres {

std::vector<WaitEdge> find_wait_cycle(const std::vector<WaitEdge>& edges, int port) {
  std::map<int, std::vector<WaitEdge>> waits_of;
  for (const WaitEdge& edge : edges) waits_of[edge.waiter].push_back(edge);

  std::map<int, WaitEdge> reached_by;
  for (std::deque<int> queue{port}; !queue.empty(); queue.pop_front()) {
    for (const WaitEdge& edge : waits_of[queue.front()]) {
      if (reached_by.emplace(edge.rival, edge).second) queue.push_back(edge.rival);
    }
  }
  if (!reached_by.contains(port)) return {};
  std::vector<WaitEdge> cycle{reached_by[port]};
  while (cycle.back().waiter != port) cycle.push_back(reached_by[cycle.back().waiter]);
  std::reverse(cycle.begin(), cycle.end());
  return cycle;
}

}  // namespace plectrum::postgres
