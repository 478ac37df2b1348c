NAME infeasible
ROWS
 N cost
 L r
COLUMNS
 x cost 1 r 1
RHS
 rhs r -1
ENDATA
