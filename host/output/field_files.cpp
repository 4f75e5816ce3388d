#include "host/output/field_files.hpp"

#include "host/files/files.hpp"
#include "host/files/poly_data.hpp"
#include "host/measures/coarse_fields.hpp"
#include "host/measures/grain_fields.hpp"
#include "host/output/tables.hpp"

namespace riprap {

template <int D>
void write_fields(const std::filesystem::path& folder, const Snapshot<D>& snapshot) {
  const CoarseFields<D> fields = coarse_fields(snapshot);
  if (fields.nodes.empty() || !communicator().leads()) return;
  PointGrid grid{.point_data = {{"density"}, {"velocity", 3}, {"stress", 6}, {"kinetic_stress", 6}}};
  for (std::size_t i = 0; i < D; ++i) {
    grid.first[i] = fields.first.entries[i];
    grid.spacing[i] = fields.spacing.entries[i];
    grid.counts[i] = static_cast<int>(fields.counts[i]);
  }
  for (const auto& node : fields.nodes) {
    grid.point_data[0].add(node.density);
    grid.point_data[1].add(node.velocity);
    grid.point_data[2].add(as_symmetric<D>(node.stress));
    grid.point_data[3].add(as_symmetric<D>(node.kinetic_stress));
  }
  write_vti(folder / "fields.vti", grid);
  write_file(folder / "fields.csv", series_csv(fields.table()));
}

template void write_fields(const std::filesystem::path&, const Snapshot<2>&);
template void write_fields(const std::filesystem::path&, const Snapshot<3>&);

}  // namespace riprap
