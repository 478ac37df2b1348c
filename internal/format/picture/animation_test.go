package picture

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"io"
	"slices"
	"testing"
)

func TestAnimationDisposesOfPartialFrames(t *testing.T) {
	palette := color.Palette{color.Gray{10}, color.Gray{20}, color.Gray{30}, color.Gray{40}}
	strip := func(from int, indices ...byte) *image.Paletted {
		return &image.Paletted{Pix: indices, Stride: len(indices), Rect: image.Rect(from, 0, from+len(indices), 1), Palette: palette}
	}
	holed := strip(0, 0, 1)
	holed.Palette = color.Palette{color.RGBA{}, color.Gray{99}}
	var file bytes.Buffer
	if err := gif.EncodeAll(&file, &gif.GIF{
		Image:    []*image.Paletted{strip(0, 0, 0, 0), strip(1, 1), strip(2, 2), holed, strip(2, 1)},
		Disposal: []byte{gif.DisposalNone, gif.DisposalPrevious, gif.DisposalBackground, gif.DisposalBackground, 0},
		Delay:    []int{0, 5, 5, 10, 20}, BackgroundIndex: 3, Config: image.Config{ColorModel: palette, Width: 3, Height: 1},
	}); err != nil {
		t.Fatal(err)
	}
	a := must(ParseGIF(file.Bytes()))(t)
	for i, want := range [][]byte{{10, 10, 10}, {10, 20, 10}, {10, 10, 30}, {10, 99, 40}, {0, 0, 20}} {
		if got := must(a.Next())(t).Pack(Layout{Channels: 1}); !bytes.Equal(got, want) {
			t.Errorf("frame %d is %v, want %v", i+1, got, want)
		}
	}
	if frames, seconds := a.Rate(); frames != 10*seconds {
		t.Errorf("the rate is %d/%d, want 10", frames, seconds)
	}
	if _, err := a.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("after the last frame: %v", err)
	}
	for length := range file.Len() {
		if _, err := ParseGIF(file.Bytes()[:length]); err == nil {
			t.Errorf("the first %d bytes were accepted", length)
		}
	}
	if still := must(readBytes(t, file.Bytes()))(t); len(still.Notes) != 1 {
		t.Errorf("read as a still, the notes are %q", still.Notes)
	}
}

func TestEncodeAnimationKeepsTime(t *testing.T) {
	var file bytes.Buffer
	if err := EncodeAnimation(&file, 3, 30, func(index int) *Picture { return New(1, 1, 1).With([]float64{float64(index) / 255}) }); err != nil {
		t.Fatal(err)
	}
	got := must(gif.DecodeAll(&file))(t)
	if !slices.Equal(got.Delay, []int{3, 4, 3}) || got.LoopCount != 0 || got.Image[2].At(0, 0) != (color.RGBA{2, 2, 2, 255}) {
		t.Errorf("delays %v, loop count %d, last pixel %v", got.Delay, got.LoopCount, got.Image[2].At(0, 0))
	}
}
