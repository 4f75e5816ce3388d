// Means and errors of a time series whose neighbouring values are not independent.
#pragma once

#include <span>
#include <vector>

namespace riprap {

using Values = std::span<const double>;

double mean_of(Values values);
// The intervals between these times, over their mean.
std::vector<double> time_weights(Values times);
double mean_of(Values values, Values weights);
double deviation_of(Values values);

// The standard error of the mean, from the means of ten consecutive blocks.
double block_error_of(Values values);

// How many leading values to drop: the number, up to three quarters of them, that leaves the least naive
// standard error (White's marginal standard error rule).
std::size_t transient_length(Values values);

}  // namespace riprap
