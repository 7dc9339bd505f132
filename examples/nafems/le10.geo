// NAFEMS LE10: a quarter of a thick elliptic plate, in metres. gmsh -3 le10.geo
Point(1) = {0, 0, 0};
Point(2) = {0, 1, 0};
Point(3) = {0, 2.75, 0};
Point(4) = {3.25, 0, 0};
Point(5) = {2, 0, 0}; // D lies above it, at z = 0.3
Line(1) = {2, 3};
Ellipse(2) = {4, 1, 4, 3};
Line(3) = {5, 4};
Ellipse(4) = {5, 1, 5, 2};
Curve Loop(1) = {3, 2, -1, -4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 11 Using Progression 1.3;
Transfinite Curve{2, 4} = 19 Using Progression 1.2;
Transfinite Surface{1};
Recombine Surface{1};
upper[] = Extrude {0, 0, 0.3} { Surface{1}; Layers{4}; Recombine; };
lower[] = Extrude {0, 0, -0.3} { Surface{1}; Layers{4}; Recombine; };
Physical Surface("top") = {upper[0]};
Physical Surface("CD") = {upper[2], lower[2]};
Physical Surface("rim") = {upper[3], lower[3]};
Physical Surface("AB") = {upper[4], lower[4]};
Physical Curve("midline") = {2};
Physical Volume("plate") = {upper[1], lower[1]};
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
