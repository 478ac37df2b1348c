Maximize
 gain: 0.03 bonds + 0.08 stocks + 0.05 gold
Subject To
 budget: bonds + stocks + gold = 1
 risk: [ 0.002 bonds^2 + 0.04 stocks^2 + 0.02 gold^2 + 0.01 stocks * gold ] <= 0.01
End
