// A thin-walled part: a bent pipe, whose wall is a fifteenth of its radius, held at one end.
SetFactory("OpenCASCADE");
Torus(1) = {0, 0, 0, 1, 0.3, Pi / 2};
Torus(2) = {0, 0, 0, 1, 0.28, Pi / 2};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Physical Volume("steel") = {3};
Physical Surface("bolts") = Surface In BoundingBox{0.6, -0.01, -0.4, 1.4, 0.01, 0.4};
Mesh.SecondOrderLinear = 1;
