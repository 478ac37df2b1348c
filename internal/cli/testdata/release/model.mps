NAME cover
ROWS
 N cost
 G r0
 G r1
 G r2
 G r3
 G r4
 G r5
COLUMNS
 x0 cost 5
 x0 r3 4
 x0 r4 6
 x0 r5 3
 x1 cost 4
 x1 r0 4
 x1 r1 4
 x1 r3 1
 x2 cost 4
 x2 r1 1
 x2 r2 2
 x2 r4 3
 x3 cost 4
 x3 r2 2
 x3 r3 4
 x3 r4 5
 x4 cost 6
 x4 r0 4
 x4 r3 2
 x4 r5 4
 x5 cost 2
 x5 r0 2
 x5 r3 4
 x5 r5 5
 x6 cost 4
 x6 r0 4
 x6 r1 6
 x6 r3 3
 x7 cost 4
 x7 r2 3
 x7 r3 5
 x7 r5 1
 x8 cost 7
 x8 r2 6
 x8 r3 6
 x8 r5 1
 x9 cost 3
 x9 r1 6
 x9 r2 6
 x9 r4 4
RHS
 rhs r0 6
 rhs r1 4
 rhs r2 8
 rhs r3 8
 rhs r4 6
 rhs r5 3
ENDATA
