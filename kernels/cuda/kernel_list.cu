// Every kernel that the host may launch, but for those of law_kernels.cu. One that is missing fails to link.
#include "kernels/collision/mesh_candidates.hpp"
#include "kernels/collision/mesh_inheritance.hpp"
#include "kernels/collision/mesh_screening.hpp"
#include "kernels/collision/shape_points.hpp"
#include "kernels/contact/carry_forces.hpp"
#include "kernels/contact/deformable_format.hpp"
#include "kernels/contact/heat_links.hpp"
#include "kernels/contact/rigid_format.hpp"
#include "kernels/contact/round_format.hpp"
#include "kernels/contact/round_places.hpp"
#include "kernels/contact/tallies.hpp"
#include "kernels/core/copy.hpp"
#include "kernels/cuda/launch.cuh"
#include "kernels/fem/drag.hpp"
#include "kernels/fem/phase_field.hpp"
#include "kernels/motion/conduction.hpp"
#include "kernels/motion/mesh_heat.hpp"
#include "kernels/motion/meshes.hpp"
#include "kernels/motion/restraints.hpp"
#include "kernels/motion/shapes.hpp"
#include "kernels/solver/copy_rows.hpp"
#include "kernels/solver/shared.hpp"

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define FOR_EACH(Kernel) template void for_each(Device&, Index, const struct Kernel&)
#define REDUCE(Kernel) template Kernel::Result reduce(Device&, Index, const struct Kernel&)
#define FOR_EACH_TEAM(Kernel) template void for_each_team(Device&, Index, const struct Kernel&)
#define IN_2D_AND_3D(LAUNCHER, Kernel) \
  LAUNCHER(Kernel<2>);                 \
  LAUNCHER(Kernel<3>)
#define FOR_FORMAT(LAUNCHER, Kernel, Format) \
  LAUNCHER(Kernel<Format<2>>);               \
  LAUNCHER(Kernel<Format<3>>)
// NOLINTEND(bugprone-macro-parentheses)

namespace riprap::cuda {

IN_2D_AND_3D(REDUCE, PredictGrains);
IN_2D_AND_3D(REDUCE, BoundDrifts);
IN_2D_AND_3D(REDUCE, IntegrateGrains);
IN_2D_AND_3D(FOR_EACH, ClearTravel);
IN_2D_AND_3D(FOR_EACH, RestrainGrains);
IN_2D_AND_3D(REDUCE, FinishRestraints);
IN_2D_AND_3D(FOR_EACH, SampleGrains);

FOR_EACH(CopyKeys);
FOR_EACH(FindStarts);
IN_2D_AND_3D(FOR_EACH, DropAnchors);
IN_2D_AND_3D(REDUCE, BoundAnchors);
IN_2D_AND_3D(FOR_EACH, MortonKeys);
IN_2D_AND_3D(FOR_EACH, ReorderGrains);
IN_2D_AND_3D(FOR_EACH, BucketKeys);
IN_2D_AND_3D(FOR_EACH, FillBoxes);
IN_2D_AND_3D(REDUCE, FindPairs);
IN_2D_AND_3D(FOR_EACH, FindPairs);
IN_2D_AND_3D(FOR_EACH, CarryForces);

IN_2D_AND_3D(FOR_EACH, EndKeys);
IN_2D_AND_3D(FOR_EACH, FindGuided);
REDUCE(CountShares);
FOR_EACH(PlaceShares);
FOR_EACH(AssignSlots);
FOR_EACH(PlaceInTiles);
FOR_EACH(NamePairs);
FOR_EACH(ColourNamedPairs);
REDUCE(CountColours);
FOR_EACH(BatchKeys);
FOR_EACH(RankPairs);

IN_2D_AND_3D(FOR_EACH, FillSlots);
IN_2D_AND_3D(FOR_EACH, NarrowSlots);
IN_2D_AND_3D(FOR_EACH, CopyRecords);
REDUCE(JoinPairs);
IN_2D_AND_3D(FOR_EACH, FlagContacts);
IN_2D_AND_3D(REDUCE, CountMissedPairs);
IN_2D_AND_3D(FOR_EACH, PlaceContacts);
IN_2D_AND_3D(FOR_EACH, KeepForces);
IN_2D_AND_3D(FOR_EACH, DropForces);
FOR_EACH(MarkGaps);
FOR_EACH(LayOutBatches);
IN_2D_AND_3D(REDUCE, SumSprings);
IN_2D_AND_3D(FOR_EACH, ReadWallSlots);

FOR_FORMAT(FOR_EACH_TEAM, TallyWallLoads, RoundFormat);
FOR_FORMAT(FOR_EACH_TEAM, TallyWallLoads, RigidFormat);
FOR_FORMAT(FOR_EACH_TEAM, TallyWallLoads, DeformableFormat);
FOR_FORMAT(REDUCE, TallyDrivenGrains, RoundFormat);
FOR_FORMAT(REDUCE, TallyDrivenGrains, RigidFormat);
FOR_FORMAT(REDUCE, TallyDrivenGrains, DeformableFormat);
FOR_FORMAT(FOR_EACH, TallySliceStress, RoundFormat);
FOR_FORMAT(FOR_EACH, TallySliceStress, RigidFormat);
FOR_FORMAT(FOR_EACH, TallySliceStress, DeformableFormat);

FOR_EACH(DragFrames);
REDUCE(BookFrameDrag);
IN_2D_AND_3D(FOR_EACH, AssembleRows);
IN_2D_AND_3D(FOR_EACH, PredictFrames);
IN_2D_AND_3D(REDUCE, BoundNodeVelocities);
IN_2D_AND_3D(FOR_EACH, PredictNodes);
IN_2D_AND_3D(FOR_EACH, ElementForces);
IN_2D_AND_3D(FOR_EACH, GatherImpulses);
FOR_EACH(GatherTerms);
FOR_EACH(MultiplyPanels);
IN_2D_AND_3D(FOR_EACH, AddContactsToRoots);
IN_2D_AND_3D(REDUCE, IntegrateFrames);
IN_2D_AND_3D(REDUCE, IntegrateNodes);
IN_2D_AND_3D(REDUCE, UpdateElements);
IN_2D_AND_3D(FOR_EACH_TEAM, TallySets);

IN_2D_AND_3D(REDUCE, PlaceSites);
IN_2D_AND_3D(REDUCE, PlaceGrainSites);
IN_2D_AND_3D(REDUCE, PlaceWallCorners);
IN_2D_AND_3D(REDUCE, MeasureTargets);
IN_2D_AND_3D(FOR_EACH, TargetKeys);
IN_2D_AND_3D(FOR_EACH, FillTargets);
IN_2D_AND_3D(REDUCE, FindCandidates);
IN_2D_AND_3D(REDUCE, FindMeshPoints);
IN_2D_AND_3D(FOR_EACH, InheritMeshPoints);
IN_2D_AND_3D(REDUCE, WakePoints);
IN_2D_AND_3D(FOR_EACH, KeepAwakePoints);

IN_2D_AND_3D(FOR_EACH, SideKeys);
REDUCE(CountRows);
FOR_EACH(LayOutRows);
IN_2D_AND_3D(FOR_EACH, PlaceRows);
IN_2D_AND_3D(FOR_EACH, RespondToRows);
IN_2D_AND_3D(FOR_EACH, CoupleRows);
IN_2D_AND_3D(REDUCE, FindSunkPoint);
IN_2D_AND_3D(FOR_EACH, AdvanceGaps);

IN_2D_AND_3D(REDUCE, BoundRims);
IN_2D_AND_3D(FOR_EACH, PlaceShapes);
REDUCE(BendCorners);
FOR_EACH(PullCorners);
IN_2D_AND_3D(REDUCE, GuessRooms);
IN_2D_AND_3D(REDUCE, FindPoints);
IN_2D_AND_3D(REDUCE, CountOutrunPairs);
IN_2D_AND_3D(FOR_EACH, GatherPoints);
IN_2D_AND_3D(FOR_EACH, PlaceBonds);
IN_2D_AND_3D(REDUCE, IntegrateShapes);
FOR_EACH_TEAM(TallyHeldCorners);
REDUCE(FollowLoads);
IN_2D_AND_3D(FOR_EACH, IndexPoints);
IN_2D_AND_3D(REDUCE, StrainBonds);
IN_2D_AND_3D(REDUCE, BreakBonds);
FOR_EACH(ListIntactBonds);

FOR_FORMAT(FOR_EACH, LinkContacts, RoundFormat);
FOR_FORMAT(FOR_EACH, LinkContacts, RigidFormat);
FOR_FORMAT(FOR_EACH, LinkContacts, DeformableFormat);
IN_2D_AND_3D(FOR_EACH, LinkElementLosses);
IN_2D_AND_3D(REDUCE, ExpandElements);
FOR_EACH(TallySliceHeat);
FOR_EACH(HeatEndKeys);
FOR_EACH_TEAM(SumPortConductances);
FOR_EACH(GatherHeat);
FOR_EACH_TEAM(TallyPorts);
REDUCE(FindOutflows);
REDUCE(DescendHeat);
FOR_EACH(BlendArrays);
REDUCE(WeighHeat);

FOR_EACH(ClearFronts);
FOR_EACH(EliminateColumn);
FOR_EACH(PassToParents);
FOR_EACH(SubstituteBorders);
FOR_EACH(SolveFronts);
FOR_EACH(AssembleEquilibrium);
REDUCE(Displace);
FOR_EACH(RaiseHistory);
FOR_EACH(AssembleDamage);
REDUCE(TakeDamage);

FOR_EACH(FindOwnShares);
FOR_EACH(SetAllShares);
IN_2D_AND_3D(FOR_EACH, SumOwnShares);
IN_2D_AND_3D(FOR_EACH, JoinAllShares);

}  // namespace riprap::cuda
