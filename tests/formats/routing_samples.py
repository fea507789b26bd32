"""One small problem, in each format that has constraints."""

CVRP = """\
NAME : box
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 3 0
4 0 4
DEMAND_SECTION
1 0
2 4
3 6
4 5
DEPOT_SECTION
1
-1
EOF
"""


def changed(keys="", sections="", kind="CVRP", depots="1"):
    """CVRP with more keys from line 6, and more sections from line 16."""
    return (
        CVRP.replace("CVRP", kind)
        .replace("NODE_", keys + "NODE_")
        .replace("DEPOT_SECTION\n1", f"{sections}DEPOT_SECTION\n{depots}")
    )


WINDOWS = "TIME_WINDOW_SECTION\n1 0 50\n2 5 20\n3 0 9\n4 1.5 30\n"
SERVICE = "SERVICE_TIME_SECTION\n1 0\n2 1\n3 2\n4 3\n"
VRPTW = changed("VEHICLES : 3\n", WINDOWS + SERVICE, "VRPTW")
DCVRP = changed("DISTANCE : 15\nSERVICE_TIME : 1\n", kind="DCVRP")
MDVRP = changed("VEHICLES : 3\n", "VEHICLES_DEPOT_SECTION\n1 1\n2 3\n3 3\n", "MDVRP", "1\n3")
MDVRP = MDVRP.replace("3 6\n", "3 0\n")
MATRIX = (
    "NAME : box\nTYPE : TSPTW\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n5\n3 4\n4 3 5\n"
    f"{WINDOWS}DEPOT_SECTION\n1\n-1\nEOF\n"
)
VRPLIB = (CVRP, VRPTW, DCVRP, MDVRP, MATRIX)

SOLOMON = """\
box

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0   0   0   0   0   50   0
    1   3   4   4   5   20   1
    2   3   0   6   0    9   2
    3   1   4   5   2   30   3
"""
TSPTW = "4\n0 5 3 4\n5 0 4 3\n3 4 0 5\n4 3 5 0\n0 50\n5 20\n0 9\n1.5 30\n# Service times: 0\n"
SOL = "Route #1: 2 1\nRoute #2: 3\nCost 20\n"
