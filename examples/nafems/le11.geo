// NAFEMS LE11: a quarter of a sphere, taper and cylinder about z, in metres. gmsh -3 le11.geo
r = Sqrt(0.5);
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0}; // A
Point(3) = {1.4, 0, 0};
Point(4) = {1.4 * Cos(Pi / 6), 0, 0.7};
Point(5) = {r, 0, r};
Point(6) = {1, 0, 1.39};
Point(7) = {r, 0, 1.39};
Point(8) = {1, 0, 1.79};
Point(9) = {r, 0, 1.79};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {5, 4};
Circle(4) = {2, 1, 5};
Line(5) = {4, 6};
Line(6) = {7, 6};
Line(7) = {5, 7};
Line(8) = {6, 8};
Line(9) = {9, 8};
Line(10) = {7, 9};
Curve Loop(1) = {1, 2, -3, -4};
Curve Loop(2) = {3, 5, -6, -7};
Curve Loop(3) = {6, 8, -9, -10};
For k In {1:3}
  Plane Surface(k) = {k};
EndFor
Transfinite Curve{1, 3, 6, 9} = 6 Using Progression 1.3;
Transfinite Curve{2, 4} = 7;
Transfinite Curve{5, 7} = 5;
Transfinite Curve{8, 10} = 3;
Transfinite Surface{1:3};
Recombine Surface{1:3};
made[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{1:3}; Layers{6}; Recombine; };
Physical Surface("y0") = {1:3};
Physical Surface("x0") = {made[0], made[6], made[12]};
Physical Surface("ends") = {made[2], made[16]};
Physical Volume("steel") = {made[1], made[7], made[13]};
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
