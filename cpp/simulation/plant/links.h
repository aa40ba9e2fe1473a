#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace taktline {

// Where the parts go from each station and buffer of a plant, in flat arrays.
//
// Each station takes its parts from one buffer, which serves no other, and sends them to one buffer
// or to the exit. Any number of stations may send to one buffer, and the links may form loops.
class Links {
 public:
  static constexpr int kExit = -1;

  // A link leads from one place to another. The places are numbered: first the stations, then the
  // buffers. Throws std::invalid_argument for links that break the rule above.
  Links(std::size_t stations, std::size_t buffers, const std::vector<std::pair<int, int>>& links);

  // These number the stations from 0, and the buffers too.
  int input(std::size_t station) const { return input_[station]; }
  int output(std::size_t station) const { return output_[station]; }  // or kExit
  int consumer(std::size_t buffer) const { return consumer_[buffer]; }
  const std::vector<int>& sources() const { return sources_; }  // buffers that nothing leads to

  bool has_loop() const { return has_loop_; }

  // The stations from the source to the exit. Throws std::invalid_argument unless all are on that
  // one way.
  std::vector<int> row() const;

 private:
  int next_station(int station) const;
  bool find_loop() const;

  std::vector<int> input_, output_, consumer_, sources_;
  bool has_loop_;
};

}  // namespace taktline
