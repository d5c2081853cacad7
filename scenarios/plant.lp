\Problem name: plant
\ How many of each product to make in a shift, for the most profit.
Maximize
 profit: 45 chairs + 80 tables + 60 shelves
Subject To
 wood:      5 chairs + 20 tables + 10 shelves <= 400
 labour:   10 chairs + 15 tables + 12 shelves <= 450
 paint:       chairs +  2 tables +  3 shelves <= 90
 seating:     chairs -    tables >= 0
Bounds
 chairs <= 30
 2 <= shelves <= 20
End
