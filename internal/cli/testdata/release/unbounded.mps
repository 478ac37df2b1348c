NAME unbounded
ROWS
 N cost
 G r
COLUMNS
 x cost -1 r 1
RHS
 rhs r 1
ENDATA
