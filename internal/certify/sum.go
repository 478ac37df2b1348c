package certify

import "math"

// A Sum adds numbers and products as if in twice float64's precision, so a baseline that cancels
// costs no digits. It is Dot2 of Ogita, Rump and Oishi, "Accurate sum and dot product" (2005).
// The zero Sum is empty.
type Sum struct{ rounded, lost, magnitude float64 }

// Add adds v.
func (s *Sum) Add(v float64) {
	sum := s.rounded + v
	taken := sum - s.rounded
	s.lost += (s.rounded - (sum - taken)) + (v - taken)
	s.rounded = sum
	s.magnitude += math.Abs(v)
}

// AddProduct adds a·b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // The conversion keeps the compiler from fusing it with the sum.
	s.Add(product)
	s.lost += math.FMA(a, b, -product)
}

// Value returns the sum. If a term was not finite, it is what plain addition gives.
func (s Sum) Value() float64 {
	if math.IsNaN(s.lost) {
		return s.rounded
	}
	return s.rounded + s.lost
}

// Magnitude returns the sum of the terms' absolute values. Rounding the inputs to float64 may have
// moved Value by 2⁻⁵³ of it.
func (s Sum) Magnitude() float64 { return s.magnitude }
