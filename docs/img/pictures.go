package main

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/gif"
	"image/png"
	"os"

	"github.com/spida-solver/spida/internal/format/picture"
)

func drawShaken() { writeRow("demo.png", read(output("before.png")), read(output("after.png"))) }

func drawSpeckled() {
	run("denoise", inputs+"speckled.png", "--noise-model", "impulse", "-o", output("clean.png"), "-q")
	writeRow("speckled.png", read(inputs+"speckled.png"), read(output("clean.png")))
}

func drawClip() {
	const frame = 5
	run("rpca", output("clip.gif"), "--low-rank", output("background"), "--sparse", output("foreground"), "-q")
	clip := must(gif.DecodeAll(bytes.NewReader(must(os.ReadFile(output("clip.gif"))))))
	name := fmt.Sprintf("/frame_%04d.png", frame)
	writeRow("rpca.png", clip.Image[frame-1], read(output("background"+name)), read(output("foreground"+name)))
}

func read(path string) image.Image { return must(picture.Read(path)).Image() }

// writeRow writes pictures of one size side by side.
func writeRow(name string, parts ...image.Image) {
	const gap = 8
	part := parts[0].Bounds()
	row := image.NewRGBA(image.Rect(0, 0, len(parts)*(part.Dx()+gap)-gap, part.Dy()))
	draw.Draw(row, row.Rect, image.White, image.Point{}, draw.Src)
	for i := range parts {
		draw.Draw(row, part.Add(image.Pt(i*(part.Dx()+gap), 0)), parts[i], image.Point{}, draw.Src)
	}
	var content bytes.Buffer
	check((&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&content, row))
	check(os.WriteFile(pictures+name, content.Bytes(), 0o666))
}
