package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/scene"
)

func makeInputs() {
	writeTable("bikes.csv", "temperature,rain,wind,weekend,moon,rentals\n", 365, bikeDay)
	writeTable("houses.csv", "town,area,built,garden,door,price\n", 200, house)
	writeTable("steps.csv", "", 200, step)

	speckled, random := must(scene.Poster(320)), rand.New(rand.NewPCG(1, 2))
	for k := range speckled.Pixels {
		if random.IntN(10) == 0 {
			speckled.Pixels[k] = float64(random.IntN(2))
		}
	}
	check(picture.Write(inputs+"speckled.png", speckled))
}

func writeTable(name, header string, rows int, row func(i int, random *rand.Rand) string) {
	text, random := header, rand.New(rand.NewPCG(1, 1))
	for i := range rows {
		text += row(i, random) + "\n"
	}
	check(os.WriteFile(inputs+name, []byte(text), 0o666))
}

// bikeDay is a day's weather and rentals, on which the moon has no effect.
func bikeDay(day int, random *rand.Rand) string {
	temperature := 12 - 9*math.Cos(2*math.Pi*float64(day)/365) + 3*random.NormFloat64()
	rain, wind := max(0, 5*random.NormFloat64()), 4+20*random.Float64()
	weekend, moon := day%7/5, (1-math.Cos(2*math.Pi*float64(day)/29.5))/2
	rentals := 300 + 12*temperature - 15*rain - 4*wind + 90*float64(weekend) + 30*random.NormFloat64()
	return fmt.Sprintf("%.1f,%.1f,%.0f,%d,%.2f,%.0f", temperature, rain, wind, weekend, moon, rentals)
}

// house is a sale, whose price does not depend on the number on the door.
func house(_ int, random *rand.Rand) string {
	area, built, town, garden := 50+random.IntN(120), 1900+random.IntN(120), random.IntN(3), random.IntN(2)
	price := []float64{160, 55, 100}[town] + 2.5*float64(area) + 0.4*float64(built-1960) + 20*float64(garden) + 30*random.NormFloat64()
	return fmt.Sprintf("%s,%d,%d,%s,%d,%.0f",
		[]string{"Bath", "Hull", "York"}[town], area, built, []string{"no", "yes"}[garden], 1+random.IntN(99), price)
}

// step is a noisy reading of a level that jumps every 50 samples.
func step(i int, random *rand.Rand) string {
	return fmt.Sprintf("%.2f", []float64{1, 3, 0, 2}[i/50]+0.3*random.NormFloat64())
}
