version: 1
data: {start: 540}
variables: {t: 3}
minimize: sum(t)
subject_to:
  - t[1:] - t[:-1] >= 60
  - start <= t <= start + 100
