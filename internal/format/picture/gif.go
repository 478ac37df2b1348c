package picture

import (
	"bytes"
	"image"
	"image/gif"
	"io"
	"math"
)

// loopForever is the extension block that makes an animation repeat.
const loopForever = "\x21\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"

// MaxAnimationRate is the most frames a second that browsers play a GIF at.
const MaxAnimationRate = gifTicksPerSecond / gifLeastDelay

func encodeGIF(w io.Writer, p *Picture) error { return gif.Encode(w, p.paletted(), nil) }

// EncodeAnimation writes a GIF of count frames, at rate frames a second up to MaxAnimationRate.
// It asks for them in order, and holds one at a time.
func EncodeAnimation(w io.Writer, count int, rate float64, frame func(index int) *Picture) error {
	// Delays are whole ticks. They vary so that each frame starts as near its time as it can.
	tick := func(index int) int {
		return int(math.Round(float64(index) * gifTicksPerSecond / min(rate, MaxAnimationRate)))
	}
	var single bytes.Buffer
	for index := range count {
		p := frame(index)
		single.Reset()
		err := gif.EncodeAll(&single, &gif.GIF{
			Image: []*image.Paletted{p.paletted()}, Delay: []int{min(tick(index+1)-tick(index), math.MaxUint16)},
			Config: image.Config{Width: p.Cols, Height: p.Rows},
		})
		if err != nil {
			return err
		}
		// Of these one-frame files, the first gives the header and the last the trailer.
		if header := single.Next(gifHeaderSize); index == 0 {
			if _, err := io.WriteString(w, string(header)+loopForever); err != nil {
				return err
			}
		}
		if index < count-1 {
			single.Truncate(single.Len() - 1)
		}
		if _, err := single.WriteTo(w); err != nil {
			return err
		}
	}
	return nil
}
