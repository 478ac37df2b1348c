package tv_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spida-solver/spida"
	"github.com/spida-solver/spida/model/tv"
)

func ExampleDeblur() {
	// A bright bar, smeared sideways over three pixels.
	blurred := tv.Image{Rows: 1, Cols: 9, Channels: 1, Pixels: []float64{0, 0, 0.3, 0.6, 0.9, 0.6, 0.3, 0, 0}}
	psf, err := tv.MotionPSF(3, 0)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tv.Deblur(context.Background(), tv.Problem{Image: blurred, PSF: psf, Lambda: 1000}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.1f\n", result.Status, result.Image.Pixels)
	// Output: optimal [0.0 0.0 0.0 0.9 0.9 0.9 0.0 0.0 0.0]
}

func ExampleInpaint() {
	image := tv.Image{Rows: 3, Cols: 3, Channels: 1, Pixels: []float64{
		0.2, 0.2, 0.2,
		0.2, 1.0, 0.2,
		0.8, 0.8, 0.8,
	}}
	missing := make([]bool, 9)
	missing[4] = true
	result, err := tv.Inpaint(context.Background(), tv.Problem{Image: image, Missing: missing, Anisotropic: true}, spida.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", result.Image.Pixels[4])
	// Output: 0.2
}
