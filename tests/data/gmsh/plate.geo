// The source of the meshes beside it: gmsh -2 plate.geo -format msh22 or msh41, with -bin or without;
// with -part 3 -part_ghosts; with -order 2; and with -order 2 -format inp -setnumber Mesh.SaveGroupsOfNodes 1.
// A 2 x 1 plate, triangles on the left and quadrangles, drawn clockwise, on the right.
Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.5}; Point(3) = {2, 0, 0, 0.5};
Point(4) = {2, 1, 0, 0.5}; Point(5) = {1, 1, 0, 0.5}; Point(6) = {0, 1, 0, 0.5};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2}; Recombine Surface{2};
Physical Point("corner") = {1};
Physical Curve("left side") = {6};
Physical Curve(20) = {3};
Physical Surface("plate") = {1, 2};
Physical Surface("soft") = {2};
