// NAFEMS LE1: a quarter of an elliptic membrane, in metres. gmsh -2 le1.geo
Point(1) = {0, 0, 0};
Point(2) = {0, 1, 0}; // A
Point(3) = {0, 2.75, 0}; // B
Point(4) = {3.25, 0, 0}; // C
Point(5) = {2, 0, 0}; // D
Line(1) = {2, 3};
Ellipse(2) = {4, 1, 4, 3};
Line(3) = {5, 4};
Ellipse(4) = {5, 1, 5, 2};
Curve Loop(1) = {3, 2, -1, -4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 9 Using Progression 1.3;
Transfinite Curve{2, 4} = 15 Using Progression 1.2;
Transfinite Surface{1};
Recombine Surface{1};
Physical Curve("AB") = {1};
Physical Curve("BC") = {2};
Physical Curve("CD") = {3};
Physical Surface("membrane") = {1};
Mesh.ElementOrder = 2;
