Route #1: 1 2 3
Route #2: 6 5 4
Cost 83.4641285843
