package lp

import "math"

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func square(v float64) float64 { return v * v }
