\ Which of three depots to open, so that four shops get their dry and their chilled goods.
\ Once open_* is fixed, each kind of goods is a transportation problem of its own.
Minimize
 cost: 400 open_north + 320 open_south + 260 open_east
   + 4 dry_north_1 + 6 dry_north_2 + 9 dry_north_3 + 8 dry_north_4
   + 8 dry_south_1 + 4 dry_south_2 + 3 dry_south_3 + 7 dry_south_4
   + 7 dry_east_1 + 9 dry_east_2 + 5 dry_east_3 + 2 dry_east_4
   + 6 chilled_north_1 + 9 chilled_north_2 + 14 chilled_north_3 + 12 chilled_north_4
   + 12 chilled_south_1 + 6 chilled_south_2 + 5 chilled_south_3 + 11 chilled_south_4
Subject To
 dry_1: dry_north_1 + dry_south_1 + dry_east_1 >= 30
 dry_2: dry_north_2 + dry_south_2 + dry_east_2 >= 25
 dry_3: dry_north_3 + dry_south_3 + dry_east_3 >= 20
 dry_4: dry_north_4 + dry_south_4 + dry_east_4 >= 35
 shelves_north: dry_north_1 + dry_north_2 + dry_north_3 + dry_north_4 - 90 open_north <= 0
 shelves_south: dry_south_1 + dry_south_2 + dry_south_3 + dry_south_4 - 70 open_south <= 0
 shelves_east: dry_east_1 + dry_east_2 + dry_east_3 + dry_east_4 - 60 open_east <= 0
 chilled_1: chilled_north_1 + chilled_south_1 >= 10
 chilled_2: chilled_north_2 + chilled_south_2 >= 8
 chilled_3: chilled_north_3 + chilled_south_3 >= 12
 chilled_4: chilled_north_4 + chilled_south_4 >= 6
 fridges_north: chilled_north_1 + chilled_north_2 + chilled_north_3 + chilled_north_4 - 50 open_north <= 0
 fridges_south: chilled_south_1 + chilled_south_2 + chilled_south_3 + chilled_south_4 - 40 open_south <= 0
Bounds
 dry_east_4 <= 30
Binaries
 open_north open_south open_east
End
