Maximize
 profit: 3 doors + 5 windows
Subject To
 glass: 2 windows <= 12
 hours: 3 doors + 2 windows <= 18
Bounds
 doors <= 4
End
