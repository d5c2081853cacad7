NAME          plant
OBJSENSE
    MAX
ROWS
 N  COST
 L  wood
 L  labour
 L  paint
 G  seating
COLUMNS
    chairs    COST      45
    chairs    wood      5
    chairs    labour    10
    chairs    paint     1
    chairs    seating   1
    tables    COST      80
    tables    wood      20
    tables    labour    15
    tables    paint     2
    tables    seating   -1
    shelves   COST      60
    shelves   wood      10
    shelves   labour    12
    shelves   paint     3
RHS
    RHS       wood      400
    RHS       labour    450
    RHS       paint     90
BOUNDS
 UP BOUNDS    chairs    30
 LO BOUNDS    shelves   2
 UP BOUNDS    shelves   20
ENDATA
