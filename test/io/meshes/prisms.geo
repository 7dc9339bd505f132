// Two prisms and a hexahedron: gmsh -3 -order 2 prisms.geo
Point(1) = {0, 0, 0, 1};
edge[] = Extrude {1, 0, 0} { Point{1}; Layers{1}; };
near[] = Extrude {0, 1, 0} { Curve{edge[1]}; Layers{1}; };
far[] = Extrude {0, 1, 0} { Curve{near[0]}; Layers{1}; Recombine; };
Extrude {0, 0, 1} { Surface{near[1], far[1]}; Layers{1}; Recombine; }
Physical Volume("body") = Volume{:};
