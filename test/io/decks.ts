/** A unit cube as a part, placed twice: as it is, and shifted by (1, 0, 0) and then turned by 90° about z. */
export const CUBES = `*Heading
 two cubes, 1, 2
** a comment, *Node
*Part, name=Cube
*Node, nset=All
 1, 0., 0., 0.
 2, 1.0D+00, 0, 0
 3, +1, 1, 0
 4, , .1e1
 11, 0, 0, 1
 12, 1, 0, 1, 0., 0., 1.
** inside the data
 13, 1, 1, 1
 14, 0, 1, 1
*Element,
 type=C3D8R, elset="Côté, one"
 7, 1, 2, 3, 4,
 11, 12, 13, 14
*Nset, nset=Base, generate
 1, 10
*Solid Section, elset="Côté, one", material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=Cube
*End Instance
*Instance, name=B, part=CUBE
 1., 0., 0.
 0, 0, 0, 0, 0, 2, 90
*End Instance
*Nset, nset=Tips, instance=B
 13, 14,
*Nset, nset=Tips
 A.11
*Nset, nset=Bases
 a.base, B.Base
*Surface, type=ELEMENT, name=Top
 B.7, S2
*End Assembly
`;

/** A strip of two unit squares, [0, 2] × [0, 1]. As Abaqus/CAE writes it, "left" is a set of nodes and of elements. */
export const STRIP = `*NODE
1, 0, 0
2, 1, 0
3, 2, 0
4, 0, 1
5, 1, 1
6, 2, 1
7, 5, 5
*ELEMENT, TYPE=CPS4, ELSET=left
1, 1, 2, 5, 4
*ELEMENT, TYPE=CPS4, ELSET=soft
2, 2, 3, 6, 5
*NSET, NSET=left
1, 4
*NSET, NSET=corner
1
*NSET, NSET=tips, GENERATE
3, 6, 3
*NSET, NSET=apart
7
*SURFACE, NAME=end
soft, S2
`;
