#include "host/output/export_step.hpp"

#include <fmt/format.h>

#include "host/fclib/problem.hpp"

namespace riprap {

std::string fclib_file(const Scene& scene, const SolvedStep& step) {
  const auto vector = [](const std::vector<double>& values) {
    return fclib::Vector(Eigen::Map<const fclib::Vector>(values.data(), std::ssize(values)));
  };
  const Eigen::Index rows = scene.dimension * std::ssize(step.problem.contacts);
  fclib::Problem problem;
  problem.dimension = scene.dimension;
  problem.is_global = true;
  problem.friction.resize(std::ssize(step.problem.contacts));
  fclib::Vector pulls;
  for (fclib::Vector* values : {&problem.offset, &problem.guess, &problem.solution, &pulls})
    values->resize(rows);
  fclib::Triplets entries;
  int k = 0;
  for (const StepProblem::Contact& contact : step.problem.contacts) {
    problem.friction[k / scene.dimension] = contact.friction;
    for (const StepProblem::Row& row : contact.rows) {
      for (const auto& [unknown, value] : row.entries) entries.emplace_back(unknown, k, value);
      problem.offset[k] = row.offset;
      problem.guess[k] = row.guess;
      problem.solution[k] = row.solution;
      pulls[k++] = row.pull;
    }
  }
  const fclib::Vector masses = vector(step.problem.masses);
  problem.matrix = masses.asDiagonal();
  problem.map.resize(masses.size(), rows);
  problem.map.setFromTriplets(entries.begin(), entries.end());
  // A reaction is the push alone, so cohesion is a load.
  problem.load = masses.cwiseProduct(vector(step.problem.free_speeds)) - problem.map * pulls;
  return fclib::problem_file(
      problem, scene.title,
      fmt::format("Step {} of a riprap run, in stage '{}'.", step.number, scene.stages[step.stage].name));
}

}  // namespace riprap
