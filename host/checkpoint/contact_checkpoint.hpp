// The contacts in a checkpoint.
#pragma once

#include "host/files/hdf5_file.hpp"
#include "host/model/solid_model.hpp"

namespace riprap {

template <int D>
void write_contacts(Hdf5File& file, const ContactList<D>& contacts);

// Before format 4, contacts with meshes named a site and a target. They keep those as `a` and `b`, which the
// file's hash was made from, until `name_bodies`.
template <int D>
ContactList<D> read_contacts(const Hdf5File& file, const BlockOfRows& block, std::int64_t format);

// False if they do not fit the meshes.
template <int D>
bool name_bodies(const SolidModel<D>& solids, State<D>& state);

template <int D>
bool contacts_fit(const Scene& scene, const SolidModel<D>& solids, const State<D>& state);

}  // namespace riprap
