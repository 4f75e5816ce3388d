// Strain of the box, stress from the contacts, and the numbers without unit that they give.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_stress(const Snapshot<D>& snapshot, Row& row) {
  for (int i = 0; i < D; ++i) row.add("size_" + axis_name(i), snapshot.enclosure.pose.size[i]);
  row.add("strain", snapshot.strain.largest());
  for (int i = 0; i < D; ++i) row.add("strain_" + axis_name(i), snapshot.strain.axial[i]);
  for (int k = 0; k < spin_size<D>; ++k) {
    row.add("strain_" + axis_name(shear_axes[k][0]) + axis_name(shear_axes[k][1]), snapshot.strain.shear[k]);
  }
  double pressure = 0;
  for (int i = 0; i < D; ++i) pressure += snapshot.stress[i * D + i] / D;
  row.add("volume_strain", snapshot.strain.volume);

  add_tensor<D>(row, "stress", snapshot.stress);
  row.add("pressure", pressure);
  row.add("stress_ratio", stress_ratio<D>(snapshot.moment));
  // With compression positive, a sample sheared towards +x as it rises has a negative shear stress.
  row.add("shear_stress_ratio", ratio(-snapshot.moment[D - 1], snapshot.moment[D * D - 1]));

  const double d = snapshot.mean_diameter();
  const double strain_rate =
      ratio(std::abs(snapshot.strain.largest() - snapshot.mark.strain), snapshot.interval);
  const bool pressed = pressure > 0;
  row.add("inertial_number",
          pressed ? strain_rate * d * std::sqrt(snapshot.model.density / pressure) : undefined);
  row.add("cohesion_number",
          pressed ? snapshot.laws.cohesion / (pressure * d * (D == 2 ? snapshot.model.scene.depth : d))
                  : undefined);
}

RIPRAP_INSTANTIATE_MEASURE(measure_stress);

}  // namespace riprap
