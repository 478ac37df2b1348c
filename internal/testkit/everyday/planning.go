package everyday

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func (r source) polyhedron() files {
	const faces = 500
	a := r.normal(faces, 30, 1)
	return files{"A.npy": a, "b.npy": r.uniform(faces, 5, 15), "lengths.npy": vector(faces, func(i int) float64 { return floats.Norm(row(a, i), 2) })}
}

func (r source) moments() files {
	const outcomes = 500
	p, a, f := normalised(vector(outcomes, func(int) float64 { return math.Exp(r.NormFloat64()) }), 1), r.normal(20, outcomes, 1), r.normal(10, outcomes, 1)
	return files{"A.npy": a, "b.npy": times(a, p), "F.npy": f, "g.npy": times(f, p)}
}

func (r source) posynomials() files {
	const unknowns = 20
	return files{"A.npy": r.normal(200, unknowns, 1), "b.npy": r.uniform(200, -3, 3), "C.npy": r.normal(60, unknowns, 1), "d.npy": r.uniform(60, -5, -3.3)}
}

// depots returns distances in kilometres, and a demand that exceeds the supply by shortage.
func (r source) depots(sources, sinks int, shortage float64) files {
	from, to := r.normal(sources, 2, 100), r.normal(sinks, 2, 100)
	supply, demand := mapped(r.uniform(sources, 50, 500), math.Round), r.uniform(sinks, 50, 500)
	demand = mapped(normalised(demand, floats.Sum(supply.Data)), math.Floor)
	demand.Data[0] += floats.Sum(supply.Data) + shortage - floats.Sum(demand.Data)
	return files{
		"cost.npy":   matrix(sources, sinks, func(i, j int) float64 { return floats.Distance(row(from, i), row(to, j), 2) }),
		"supply.npy": supply, "demand.npy": demand,
	}
}

// roads returns a square grid with a road each way between neighbours, and demands that some flow meets.
func (r source) roads() files {
	const side = 20
	var ends [][2]int
	for a := range side {
		for b := range side - 1 {
			across, down := a*side+b, b*side+a
			ends = append(ends, [2]int{across, across + 1}, [2]int{across + 1, across}, [2]int{down, down + side}, [2]int{down + side, down})
		}
	}
	incidence := matrix(side*side, len(ends), func(i, j int) float64 { return oneIf(ends[j][1] == i) - oneIf(ends[j][0] == i) })
	capacity := mapped(r.uniform(len(ends), 10, 100), math.Round)
	flow := mapped(capacity, func(c float64) float64 { return math.Floor(c * r.Float64()) })
	return files{"incidence.mtx": compressed(incidence), "cost.npy": r.uniform(len(ends), 1, 10), "capacity.npy": capacity, "demand.npy": times(incidence, flow)}
}
