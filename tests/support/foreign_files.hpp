// Small files as other codes write them.
#pragma once

#include <map>
#include <string>

#include "tests/support/scratch.hpp"

namespace riprap::test {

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

// A disk, a square that has turned, a pair of disks, a floor, a lid under a force, and a ring that we lack.
inline const std::map<std::string, std::string> datbox_files{
    {"BODIES.DAT", R"(! a remark
$bdyty
 RBDY2      1
$blmty
 PLAIN      1  behav  STONE  avrd= 0.5000000D+00  gyrd= 0.3535534D+00
$nodty
 NO3xx      1                coo1= 0.0000000D+00  coo2= 0.5000000D+00  coo3= 0.0000000D+00
$tacty
 DISKx      1  color  BLUEx  byrd= 0.5000000D+00
$$$$$$
$bdyty
 RBDY2      2
$blmty
 PLAIN      1  behav  STONE  avrd= 0.0000000D+00  gyrd= 0.0000000D+00
$nodty
 NO3xx      1                coo1= 0.3000000D+01  coo2= 0.0000000D+00  coo3= 0.1570796326794897D+01
$tacty
 POLYG      1  color  BLUEx  nb_vertex=    4
                             coo1= 0.0000000D+00  coo2= 0.0000000D+00
                             coo1= 0.5000000D+00  coo2= 0.0000000D+00
                             coo1= 0.5000000D+00  coo2= 0.1000000D+01
                             coo1= 0.0000000D+00  coo2= 0.1000000D+01
$$$$$$
$bdyty
 RBDY2      3
$blmty
 PLAIN      1  behav  STONE  avrd= 0.0000000D+00  gyrd= 0.0000000D+00
$nodty
 NO3xx      1                coo1=-0.3000000D+01  coo2= 0.2500000D+00  coo3= 0.0000000D+00
$tacty
 DISKb      1  color  BLUEx  byrd= 0.2500000D+00  coo1=-0.2500000D+00  coo2= 0.0000000D+00
 DISKb      2  color  BLUEx  byrd= 0.2500000D+00  coo1= 0.2500000D+00  coo2= 0.0000000D+00
$$$$$$
$bdyty
 RBDY2      4
$blmty
 PLAIN      1  behav  STEEL  avrd= 0.1000000D+01  gyrd= 0.1000000D+01
$nodty
 NO3xx      1                coo1= 0.0000000D+00  coo2=-0.1000000D+00  coo3= 0.0000000D+00
$tacty
 JONCx      1  color  WALLx  ax1 = 0.9000000D+01  ax2 = 0.1000000D+00
$$$$$$
$bdyty
 RBDY2      5
$blmty
 PLAIN      1  behav  STEEL  avrd= 0.1000000D+01  gyrd= 0.1000000D+01
$nodty
 NO3xx      1                coo1= 0.0000000D+00  coo2= 0.1100000D+01  coo3= 0.0000000D+00
$tacty
 JONCx      1  color  WALLx  ax1 = 0.9000000D+01  ax2 = 0.1000000D+00
$$$$$$
$bdyty
 RBDY2      6
$blmty
 PLAIN      1  behav  STEEL  avrd= 0.1000000D+01  gyrd= 0.1000000D+01
$nodty
 NO3xx      1                coo1= 0.0000000D+00  coo2= 0.0000000D+00  coo3= 0.0000000D+00
$tacty
 xKSID      1  color  WALLx  byrd= 0.2000000D+02
$$$$$$
)"},
    {"DOF.INI", R"($steps      0                time= 0.0000000D+00
$bdyty
 RBDY2      2
$nodty
 NO3xx      1                X(1)= 0.1000000D+01  X(2)= 0.0000000D+00  X(3)= 0.0000000D+00
                             V(1)= 0.2000000D+00  V(2)= 0.0000000D+00  V(3)= 0.0000000D+00
$$$$$$
)"},
    {"DRV_DOF.DAT", R"($bdyty
 RBDY2      4
$dofty
 vlocy      1  0.0D+00  0.0D+00  0.0D+00  0.0D+00  0.1D+01  0.0D+00
 vlocy      2  0.0D+00  0.0D+00  0.0D+00  0.0D+00  0.1D+01  0.0D+00
 vlocy      3  0.0D+00  0.0D+00  0.0D+00  0.0D+00  0.1D+01  0.0D+00
$$$$$$
$bdyty
 RBDY2      5
$dofty
 vlocy      1  0.0D+00  0.1D+00  0.2D+01  0.0D+00  0.1D+01  0.0D+00
 force      2 -0.7D+02  0.0D+00  0.0D+00  0.0D+00  0.0D+00  0.1D+02
 vlocy      3  0.0D+00  0.0D+00  0.0D+00  0.0D+00  0.1D+01  0.0D+00
$$$$$$
)"},
    {"BULK_BEHAV.DAT", R"($gravy
                   grv1= 0.0000000D+00  grv2=-0.1000000D+02  grv3= 0.0000000D+00
$behav  lawty
 STONE  RIGID                           Umas= 0.2000000D+01
$behav  lawty
 STEEL  RIGID                           Umas= 0.8000000D+01
)"},
    {"TACT_BEHAV.DAT", R"($behav  lawty
 iqsc0  IQS_CLB                         fric= 0.4000000D+00
$behav  lawty
 rstc0  RST_CLB                         rstn= 0.3000000D+00  rstt= 0.9000000D+00
                                        fric= 0.1000000D+00
$seety
 cdbdy  cdtac  cdcol  behav  anbdy  antac  ancol       alert
 RBDY2  POLYG  BLUEx  iqsc0  RBDY2  JONCx  WALLx       0.5000000D-03
$seety
 cdbdy  cdtac  cdcol  behav  anbdy  antac  ancol       alert
 RBDY2  DISKx  BLUEx  rstc0  RBDY2  DISKx  BLUEx       0.5000000D-03
)"},
    {"COMMAND.DAT", "TIME STEP   :\n1.D-03   :\nloading step :\nREPETE 299 FOIS :\nDEPUIS loading step :\n"}};

// Returns the folder.
inline std::string write_datbox(const Scratch& scratch) {
  for (const auto& [name, text] : datbox_files) scratch.write("DATBOX/" + name, text);
  return scratch / "DATBOX";
}

}  // namespace riprap::test
