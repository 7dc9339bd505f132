// One 27-node hexahedron: gmsh -3 -order 2 -format msh22|msh40|msh41 [-bin] brick.geo
Point(1) = {0, 0, 0};
Extrude {2, 0, 0} { Point{1}; Layers{1}; }
Extrude {0, 3, 0} { Line{1}; Layers{1}; Recombine; }
Extrude {0, 0, 4} { Surface{5}; Layers{1}; Recombine; }
Physical Volume("body") = {1};
Physical Volume("again") = {1};
Physical Surface("the base") = {5};
