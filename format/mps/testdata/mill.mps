* A sawmill picks what to cut. The optimum is 1300.
NAME          MILL
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  TIMBER
 L  LABOUR
 G  ORDERS
 E  OFFCUTS
COLUMNS
    BEAMS     PROFIT            30.0   TIMBER             4.0
    BEAMS     LABOUR             1.0   ORDERS             1.0
    BEAMS     OFFCUTS            0.5
    PLANKS    PROFIT            20.0   TIMBER             2.0
    PLANKS    LABOUR             2.0   ORDERS             1.0
    CHIPS     PROFIT             2.5   OFFCUTS           -1.0
RHS
    RHS       TIMBER           160.0   LABOUR           100.0
    RHS       ORDERS            10.0   PROFIT           125.0
RANGES
    RNG       ORDERS            80.0
BOUNDS
 UP BND       PLANKS            60.0
ENDATA
