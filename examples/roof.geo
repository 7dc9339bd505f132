// The Scordelis-Lo roof. Mesh it with `gmsh -2 -clmax 2.5 roof.geo`.
radius = 25; length = 50; angle = 40 * Pi / 180;
Point(1) = {0, 0, 0};
Point(2) = {-radius * Sin(angle), 0, radius * Cos(angle)};
Point(3) = {radius * Sin(angle), 0, radius * Cos(angle)};
Circle(1) = {2, 1, 3};
swept[] = Extrude {0, length, 0} { Curve{1}; };
Physical Surface("roof") = {swept[1]};
Physical Curve("ends") = {1, swept[0]};
