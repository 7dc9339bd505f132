// A bulky part: a block with a wide bore and a cross bore, held at its base.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 0.7, 0.8};
Cylinder(2) = {0.5, -0.1, 0.45, 0, 0.9, 0, 0.2};
Cylinder(3) = {-0.1, 0.35, 0.45, 1.2, 0, 0, 0.08};
BooleanDifference(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
Physical Volume("steel") = {4};
Physical Surface("bolts") = Surface In BoundingBox{-0.01, -0.01, -0.01, 1.01, 0.71, 0.01};
Mesh.SecondOrderLinear = 1;
