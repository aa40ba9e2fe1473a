#pragma once

#include <optional>
#include <vector>

#include "chains/line_chain.h"
#include "markov/tracker.h"

namespace taktline {

// The exact chain of some consecutive stations of a line, as a subsystem of its decomposition.
//
// It shares stations with the window on either side, and learns from that window how the rest of
// the line acts on it in each state of the shared stations. WindowRules has the unknowns.
class Window : public LineChain {
 public:
  struct Shape {
    int shared_upstream, shared_downstream;  // stations; none at an end of the line
    // In a window of two stations: further places in the middle of the buffer, which get no states.
    double hidden_places;
  };

  Window(const std::vector<PhaseStation>& stations, Shape shape, Interrupt& interrupt);
  Window(const Window&) = delete;

  // Forgets what the neighbour on one side has passed on. That side then makes the station wait
  // with this probability, and ends the wait at this rate.
  void assume(bool downstream, double probability, double rate);

  // Solves to about this relative residual, and returns the rate of the last station's good parts.
  double update(double residual, Interrupt& interrupt);

  // Set the unknowns of a neighbour from the latest solution. With a `push` above 1 the neighbour
  // is told that it waits less than it does.
  void propagate_starvation(Window& next, double push) const;
  void propagate_blocking(Window& previous, double push) const;

  // The downstream unknowns as logarithms and log-odds, and how much a change of each matters.
  Vector unknowns() const;
  void set_unknowns(const Eigen::Ref<const Vector>& unknowns);
  Vector weights() const;

  const Vector& probabilities() const { return probabilities_; }
  double hidden_parts() const { return hidden_parts_; }  // the mean in the hidden places

 private:
  struct Side {
    std::vector<Key> keys;     // of the shared stations' states, rising
    std::vector<char> waits;   // in each of them: whether the unknown is a rate
    std::vector<Index> group;  // which of them each state of the chain has
    Vector factors;            // 1, then each unknown and its complement
    Vector mass;               // the probability of each

    Index slot(Index state, unsigned factor) const {
      return factor ? 2 * group[state] + factor : 0;
    }
    double get(Index shared) const { return factors[2 * shared + 1]; }
    void set(Index shared, double value);
  };
  struct OpenTransition {
    double* rate;
    double base;
    Index upstream, downstream;  // slots of factors
  };
  struct Release {
    const double* rate;
    Index from;
  };

  template <class KeyOf, class Waits>
  Side make_side(KeyOf key_of, Waits waits) const;
  static void update_boundary(const Side& own, const Vector& sums, Side& neighbour, double push);
  void unfold_hidden_places();

  Shape shape_;
  Side upstream_, downstream_;
  std::vector<OpenTransition> open_;
  std::vector<Release> releases_;  // of a blocked part from the last station shared upstream
  std::optional<Tracker> tracker_;
  Vector probabilities_;
  double hidden_parts_ = 0;
};

}  // namespace taktline
