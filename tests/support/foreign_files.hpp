// Small files as other codes write them.
#pragma once

#include <zlib.h>

#include <string>

namespace riprap::test {

inline std::string gzipped(std::string text) {
  std::string packed(text.size() + 100, '\0');
  z_stream stream{};
  deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

inline const std::string lammps_data = R"(3 atoms, says the title

3 atoms
2 atom types
0 4 xlo xhi
0 5 ylo yhi
-1 6 zlo zhi

Masses

1 1.0

Atoms # sphere

3 2 0.5 900 3.0 1.0 1.5 0 0 0
1 1 1.0 2.5D3 1.0 1.0 0.5 0 1 0
2 1 0.8 2500 1.0 3.0 2.5 0 0 0  # a remark

Velocities

2 0.1 0.2 0.3 1 2 3
1 0 0 0 0 0 0
3 0 0 0 0 0 0
)";

inline const std::string lammps_dump = R"(ITEM: TIMESTEP
0
ITEM: NUMBER OF ATOMS
1
ITEM: BOX BOUNDS pp ff ff
0 4
0 5
-1 6
ITEM: ATOMS id x y z radius
1 9 9 9 9
ITEM: TIMESTEP
100
ITEM: NUMBER OF ATOMS
3
ITEM: BOX BOUNDS pp ff ff
0 4
0 5
-1 7
ITEM: ATOMS id type xs yu zs diameter vx vy vz omegax omegay omegaz fx
2 1 0.25 3.0 0.4375 0.8 0.1 0.2 0.3 1 2 3 7
1 1 0.25 1.0 0.1875 1.0 0 0 0 0 0 0 7
3 2 0.75 1.0 0.3125 0.5 0 0 0 0 0 0 7
)";

inline const std::string yade_list =
    "#format x_y_z_r_matId\n1 1 0.5 0.5 0\n1\t3 2.5 0.4 0\n\n3 1 1.5 2.5e-1 1";

// Two unit cubes of one part. The second is shifted by 3 along x, then turned a quarter about z.
inline const std::string abaqus_deck = R"(*Heading
** Job name: cubes
*Part, name=Cube
*Node
1, 0., 0., 0.
2, 1., 0., 0.
3, 1., 1., 0.
4, 0., 1., 0.
5, 0., 0., 1.
6, 1., 0., 1.
7, 1., 1., 1.
8, 0., 1., 1.
*Element, type=C3D8R
1, 1, 2, 3, 4,
   5, 6, 7, 8
*Nset, nset=Foot, generate
1, 4, 1
*Solid Section, elset=All, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=Cube-1, part=Cube
*End Instance
*Instance, name=Cube-2, part=Cube
3., 0., 0.
0., 0., 0., 0., 0., 1., 90.
*End Instance
*Elset, elset=_Top_S2, internal, instance=Cube-2
1,
*Surface, type=ELEMENT, name=Top
_Top_S2, S2
*End Assembly
*Boundary
Cube-1.Foot, 1, 3
)";

}  // namespace riprap::test
