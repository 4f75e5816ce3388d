// Strain of the box, stress from the contacts, and the numbers without unit that they give.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_stress(const Sample<D>& sample, Row& row) {
  for (int i = 0; i < D; ++i) row.add("size_" + axis_name(i), sample.shape.pose.size[i]);
  row.add("strain", sample.strain.largest());
  for (int i = 0; i < D; ++i) row.add("strain_" + axis_name(i), sample.strain.axial[i]);
  for (int k = 0; k < spin_size<D>; ++k) {
    row.add("strain_" + axis_name(shear_axes[k][0]) + axis_name(shear_axes[k][1]), sample.strain.shear[k]);
  }
  double volume_kept = 1;
  double pressure = 0;
  for (int i = 0; i < D; ++i) {
    volume_kept *= 1 - sample.strain.axial[i];
    pressure += sample.stress[i * D + i] / D;
  }
  row.add("volume_strain", 1 - volume_kept);

  add_tensor<D>(row, "stress", sample.stress);
  row.add("pressure", pressure);
  row.add("stress_ratio", stress_ratio<D>(sample.stress));
  // With compression positive, a sample sheared towards +x as it rises has a negative shear stress.
  row.add("shear_stress_ratio", ratio(-sample.stress[D - 1], sample.stress[D * D - 1]));

  const double d = sample.mean_diameter();
  const double strain_rate =
      ratio(std::abs(sample.strain.largest() - sample.history.last_row.strain), sample.interval);
  const bool pressed = pressure > 0;
  row.add("inertial_number",
          pressed ? strain_rate * d * std::sqrt(sample.model.density / pressure) : undefined);
  row.add(
      "cohesion_number",
      pressed ? sample.laws.cohesion / (pressure * d * (D == 2 ? sample.model.scene.depth : d)) : undefined);
}

RIPRAP_INSTANTIATE_MEASURE(measure_stress);

}  // namespace riprap
