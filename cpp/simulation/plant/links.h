#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace taktline {

// A way from one place to another. The places are numbered: first the stations, then the buffers.
//
// A part takes the `routing` of its job. Each `piece` that comes of it draws one of its branches,
// and takes the first link of that `branch` that is open. The links of one place stand together, in
// the order of these numbers.
struct Link {
  int from, to;
  int routing, piece, branch;
  double share;  // of the branch
  int input;     // of an assembly, the one that it feeds
  int rank;      // of the parts that wait for one place, those of a lower rank go first
};

// Where the parts go from each station and buffer of a plant.
class Links {
 public:
  static constexpr int kExit = -1, kScrap = -2;

  // Throws std::invalid_argument for a place that does not exist, or has no way out.
  Links(std::size_t stations, std::size_t buffers, std::vector<Link> links);

  const std::vector<Link>& all() const { return all_; }

  // Whether the places form chains, open or closed, as those of lines do: each station takes its
  // parts from a buffer of its own, and sends them to the buffer of one other or to the exit.
  bool are_chains() const { return are_chains_; }

  // The rest is for chains. It numbers the stations from 0, and the buffers too.
  int input(std::size_t station) const { return input_[station]; }
  int output(std::size_t station) const { return output_[station]; }  // or kExit
  int consumer(std::size_t buffer) const { return consumer_[buffer]; }
  const std::vector<int>& sources() const { return sources_; }  // buffers that nothing leads to

  bool has_loop() const { return has_loop_; }

  // Whether all the stations are on one way from a source to the exit.
  bool is_row() const { return are_chains_ && sources_.size() == 1 && !has_loop(); }
  // Those stations. Throws std::invalid_argument if they are not.
  std::vector<int> row() const;

 private:
  bool find_chains();
  int next_station(int station) const;
  std::size_t on_open_chains() const;

  std::vector<Link> all_;
  std::vector<int> input_, output_, consumer_, sources_;
  bool are_chains_, has_loop_;
};

}  // namespace taktline
