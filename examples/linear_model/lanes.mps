* How many trucks to lease for each of two lanes, for the greatest profit on the loads that are offered.
NAME          LANES
OBJSENSE
    MAX
ROWS
 N  profit
 L  drivers
 L  kg_west
 L  m3_west
 L  kg_east
 L  m3_east
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    trucks_w  profit            -900   drivers              1
    trucks_w  kg_west         -24000   m3_west            -80
    trucks_e  profit            -700   drivers              1
    trucks_e  kg_east         -24000   m3_east            -80
    MARKER    'MARKER'                 'INTEND'
    steel     profit              55   kg_west           1000
    steel     m3_west            0.5
    foam      profit             160   kg_west           1000
    foam      m3_west             12
    paper     profit              42   kg_east           1000
    paper     m3_east              2
    chairs    profit             110   kg_east           1000
    chairs    m3_east              9
RHS
    RHS       drivers              5
RANGES
    RANGE     drivers              4
BOUNDS
 UP BOUND     trucks_w             4
 UP BOUND     trucks_e             4
 UP BOUND     steel               50
 UP BOUND     foam                14
 LO BOUND     paper               10
 UP BOUND     paper               60
 UP BOUND     chairs              12
ENDATA
