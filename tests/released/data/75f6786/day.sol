Route #1: 4 3 2
Route #2: 5 1
Cost 151.94395808369734
