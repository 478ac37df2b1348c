// Speckled makes the example of docs/images.md in a folder: the input speckled.png and, once
// clean.png is there too, the two side by side as both.png.
package main

import (
	"errors"
	"io/fs"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/spida-solver/spida/internal/format/picture"
	"github.com/spida-solver/spida/internal/scene"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: speckled FOLDER")
	}
	if err := draw(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func draw(folder string) error {
	speckled, err := scene.Poster(320)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 2))
	for k := range speckled.Pixels {
		if random.IntN(10) == 0 {
			speckled.Pixels[k] = float64(random.IntN(2))
		}
	}
	if err := picture.Write(filepath.Join(folder, "speckled.png"), speckled); err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(folder, "clean.png")); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	clean, err := picture.Read(filepath.Join(folder, "clean.png"))
	if err != nil {
		return err
	}
	return picture.Write(filepath.Join(folder, "both.png"), scene.SideBySide(speckled, clean))
}
