// The network through which heat flows in one step, and the parts of a solve on it. Items: heat nodes, unless
// stated.
#pragma once

#include "kernels/bodies/heat.hpp"
#include "kernels/core/fixed_sum.hpp"

namespace riprap {

struct HeatPath {
  Key to;
  double conductance;
};

struct HeatPort {
  double per_conductance = 0;  // the power that a wall gives through a unit of its contacts' conductance
  double fed = 0;              // the power that a node set gives its nodes
};

struct HeatNetwork {
  const HeatNode* nodes;
  const HeatLink* links;
  const Index* first_end;  // of each node
  const Index* ends;       // 2 link + side
  HeatPath* paths;         // beside those
  Index first_mesh_node;
  const Index* first_mesh_path;  // of each node of a mesh
  const HeatPath* mesh_paths;

  template <class Use>
  RIPRAP_KERNEL void each_path(Index n, const Use& use) const {
    for (Index k = first_end[n]; k < first_end[n + 1]; ++k) use(paths[k]);
    if (n < first_mesh_node) return;
    for (Index k = first_mesh_path[n - first_mesh_node]; k < first_mesh_path[n - first_mesh_node + 1]; ++k)
      use(mesh_paths[k]);
  }

  [[nodiscard]] RIPRAP_KERNEL double outflow(Index n, const double* temperatures) const {
    double sum = 0;
    each_path(n, [&](const HeatPath& path) {
      sum += path.conductance * (temperatures[n] - temperatures[path.to]);
    });
    return sum;
  }
};

// Ends that have no node are sorted last. Items: ends.
struct HeatEndKeys {
  const HeatLink* links;
  Index node_count;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index end) const {
    keys[end] = smaller(links[end / 2].nodes[end % 2], node_count);
    values[end] = end;
  }
};

struct PortMembers {
  const Index* first;  // of each port
  const Index* nodes;

  [[nodiscard]] RIPRAP_KERNEL Index count(Index port) const { return first[port + 1] - first[port]; }
  [[nodiscard]] RIPRAP_KERNEL Index at(Index port, Index k) const { return nodes[first[port] + k]; }
};

// Of the contacts through which a wall can give its flux. Teams: ports.
struct SumPortConductances {
  using Result = VectorSum<1>;

  HeatNetwork network;
  PortMembers members;
  double* sums;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index port) const { return members.count(port); }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index port, Index k) const {
    const Index n = members.at(port, k);
    Result sum;
    for (Index i = network.first_end[n]; i < network.first_end[n + 1]; ++i) {
      const HeatLink& link = network.links[network.ends[i] / 2];
      const Index other = link.nodes[1 - network.ends[i] % 2];
      if (other != no_index && network.nodes[other].role != HeatRole::closed)
        sum.value[0] += link.conductance;
    }
    return sum;
  }

  RIPRAP_KERNEL void finish(Index port, const Result& sum) const { sums[port] = sum.value[0]; }
};

// Lays each node's paths, and adds up the power that it takes in and the conductance around it.
struct GatherHeat {
  HeatNetwork network;
  const HeatPort* ports;
  double loss_rate;  // one over the step; zero if the step moved nothing
  double* powers;
  double* conductances;

  RIPRAP_KERNEL void operator()(Index n) const {
    const HeatNode& own = network.nodes[n];
    double power = own.feed;
    for (Index k = network.first_end[n]; k < network.first_end[n + 1]; ++k) {
      const HeatLink& link = network.links[network.ends[k] / 2];
      const Index side = network.ends[k] % 2;
      const Index other = link.nodes[1 - side];
      const bool is_closed = own.role == HeatRole::closed;
      const bool faces_closed = other != no_index && network.nodes[other].role == HeatRole::closed;
      double share = side == 0 ? link.share : 1 - link.share;
      if (is_closed != faces_closed) {
        share = is_closed ? 0 : 1;
        power += link.conductance * (is_closed ? -ports[own.port].per_conductance
                                               : ports[network.nodes[other].port].per_conductance);
      }
      power += share * loss_rate * link.loss;
      network.paths[k] = {other != no_index ? other : n, is_closed || faces_closed ? 0 : link.conductance};
    }
    double sum = 0;
    network.each_path(n, [&](const HeatPath& path) { sum += path.conductance; });
    powers[n] = power;
    conductances[n] = sum;
  }
};

// Adds what has left through each port in the step. Teams: ports.
struct TallyPorts {
  using Result = VectorSum<1>;

  HeatNetwork network;
  PortMembers members;
  const HeatPort* ports;
  const double* powers;
  const double* exposures;  // the temperatures' integrals over the step
  double time_step;
  double* passed;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index port) const { return members.count(port); }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index port, Index k) const {
    const Index n = members.at(port, k);
    return {{{(network.nodes[n].is_ghost == 0 ? time_step * powers[n] : 0) - network.outflow(n, exposures)}}};
  }

  RIPRAP_KERNEL void finish(Index port, const Result& sum) const {
    passed[port] += sum.value[0] - time_step * ports[port].fed;
  }
};

// The solve is of  (capacity + lag * conduction) rates = powers,  by conjugate gradients.

// Also gives the values' product with that matrix, and with themselves.
struct FindOutflows {
  using Result = VectorSum<1>;

  HeatNetwork network;
  const double* values;
  double lag;
  double* outflows;

  RIPRAP_KERNEL Result operator()(Index n) const {
    const HeatNode& node = network.nodes[n];
    outflows[n] = node.role == HeatRole::free ? network.outflow(n, values) : 0;
    return {{{values[n] * ((node.is_ghost == 0 ? node.capacity * values[n] : 0) + lag * outflows[n])}}};
  }
};

// One move along the direction, or with no direction the start. Gives the residual's size.
struct DescendHeat {
  using Result = VectorSum<1>;

  const HeatNode* nodes;
  const double* conductances;
  const double* powers;  // null to start from the heat that `rates` would store
  const double* direction;
  const double* outflows;
  double lag;
  double way;
  double* rates;
  double* residuals;
  double* scaled_residuals;

  RIPRAP_KERNEL Result operator()(Index n) const {
    const HeatNode& node = nodes[n];
    if (node.role != HeatRole::free) {
      rates[n] = residuals[n] = scaled_residuals[n] = 0;
      return {};
    }
    if (direction == nullptr) {
      residuals[n] = powers != nullptr ? powers[n] - outflows[n] : node.capacity * rates[n];
      rates[n] = 0;
    } else {
      rates[n] += way * direction[n];
      residuals[n] -= way * (node.capacity * direction[n] + lag * outflows[n]);
    }
    scaled_residuals[n] = residuals[n] / (node.capacity + lag * conductances[n]);
    return {{{node.is_ghost == 0 ? residuals[n] * scaled_residuals[n] : 0}}};
  }
};

// A weighted sum of arrays. A weight of zero leaves its array unread.
struct BlendArrays {
  struct Term {
    double weight = 0;
    const double* values = nullptr;
  };

  double* sums;
  Term terms[4];

  RIPRAP_KERNEL void operator()(Index n) const {
    double sum = 0;
    for (const Term& term : terms) sum += term.weight != 0 ? term.weight * term.values[n] : 0;
    sums[n] = sum;
  }
};

// Over the free nodes, each weighted by its capacity.
struct HeatMoments {
  double capacity = 0;
  double first = 0;
  double second = 0;
  double fastest = 0;  // a node's conductance over its capacity

  RIPRAP_KERNEL void merge(const HeatMoments& other) {
    capacity += other.capacity;
    first += other.first;
    second += other.second;
    fastest = larger(fastest, other.fastest);
  }
};

struct WeighHeat {
  using Result = HeatMoments;

  const HeatNode* nodes;
  const double* conductances;
  const double* values;

  RIPRAP_KERNEL Result operator()(Index n) const {
    const HeatNode& node = nodes[n];
    if (node.role != HeatRole::free || node.is_ghost != 0) return {};
    return {node.capacity, node.capacity * values[n], node.capacity * values[n] * values[n],
            conductances[n] / node.capacity};
  }
};

}  // namespace riprap
