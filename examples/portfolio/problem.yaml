# A long-short portfolio: the best expected return a year, within limits on risk, leverage and each holding.
version: 1
data:
  mu: returns.csv
  Sigma: covariance.csv
  volatility: 0.15
variables:
  w: shape(mu)
maximize: dot(mu, w)
subject_to:
  - budget: sum(w) == 1
  - risk: 2 * quadratic(w, Sigma) <= volatility^2   # quadratic is half of w'Σw
  - shorts: sum(neg(w)) <= 0.3
  - holdings: abs(w) <= 0.25
