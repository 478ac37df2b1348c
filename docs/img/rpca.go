//go:build ignore

// Rpca draws a clip into the folder that it is given, splits it, and writes docs/img/rpca.png.
//
//	go run docs/img/rpca.go street
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/model/rpca"
)

const height, width, frames, shown = 120, 160, 100, 42

// street returns the brightness of a row of houses.
func street(x, y int) float64 {
	house := x / 40
	switch roof := 14 + house*17%26; {
	case y >= 104 && y < 106 && x%24 < 12:
		return 0.8
	case y >= 84:
		return 0.35
	case y < roof || x%40 < 3:
		return 0.9 - 0.002*float64(y)
	case y < 74 && (y-roof)%14 >= 7 && x%40%11 >= 7:
		return 0.2
	default:
		return 0.5 + 0.07*float64(house%3)
	}
}

// pixel adds to the street a car, a bouncing ball and passing clouds.
func pixel(x, y, frame int) float64 {
	t := float64(frame)
	car := x - (5*frame/2 - 40)
	switch {
	case math.Hypot(float64(x)-(150-2*t), float64(y)-(88-50*math.Abs(math.Sin(t/9)))) < 6:
		return 0.05
	case car >= 0 && car < 30 && y >= 95 && y < 103, car >= 7 && car < 21 && y >= 89 && y < 95:
		return 0.9
	default:
		return street(x, y) * (0.95 + 0.05*math.Sin(t/15))
	}
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("give a folder for the frames")
	}
	check(os.MkdirAll(os.Args[1], 0o755))
	random := rand.New(rand.NewPCG(1, 1))
	h := make([]float64, 0, frames*height*width)
	for frame := range frames {
		for i := range height * width {
			h = append(h, math.Round(255*pixel(i%width, i/width, frame)+2*random.NormFloat64())/255)
		}
		write(filepath.Join(os.Args[1], fmt.Sprintf("%03d.png", frame)), width, h[frame*height*width:])
	}
	r, err := rpca.Solve(context.Background(), rpca.Problem{Rows: frames, Cols: height * width, H: h}, spida.Settings{})
	check(err)
	var strip []float64
	for y := range height {
		for _, part := range [][]float64{h, r.LowRank, r.Sparse} {
			for _, value := range part[(shown*height+y)*width:][:width] {
				strip = append(strip, math.Abs(value))
			}
		}
	}
	write(filepath.Join("docs", "img", "rpca.png"), 3*width, strip)
}

func write(path string, cols int, pixels []float64) {
	check(picture.Write(path, &picture.Picture{Rows: height, Cols: cols, Channels: 1, Pixels: pixels}))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
