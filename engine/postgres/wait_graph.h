#pragma once

#include <vector>

namespace plectrum::postgres {

// One reason why a port is waiting.
struct WaitEdge {
  int waiter = 0;
  int rival = 0;
  bool for_turn = false;  // The rival is only ahead of it in the queue
  int row = 0;            // For the caller
};

// The shortest chain of waits that leads from the port back to it, if there is one.
std::vector<WaitEdge> find_wait_cycle(const std::vector<WaitEdge>& edges, int port);

}  // namespace plectrum::postgres
