package report

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image"
	"image/png"

	"golang.org/x/image/draw"
)

// maxPictureSide is the longest side, in pixels, of a picture in a page.
const maxPictureSide = 1024

// A Figure is a captioned plot or row of pictures. It is drawn when its page is written.
type Figure struct {
	caption string
	// wide figures take the whole width of the page, and the others half.
	wide bool
	draw func() ([]panel, error)
}

// A drawn figure is what the page's template shows.
type drawn struct {
	Caption string
	Wide    bool
	Panels  []panel
}

type panel struct {
	Label  string
	Source template.URL
}

func newPanel(label, mediaType string, content []byte) panel {
	return panel{label, template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content))}
}

// A Picture is an image with the label that goes under it.
type Picture struct {
	Label string
	Image image.Image
}

// Pictures shows images side by side. Large ones are scaled down.
func Pictures(caption string, pictures ...Picture) Figure {
	return Figure{caption, true, func() (panels []panel, err error) {
		for _, picture := range pictures {
			if picture.Image.Bounds().Empty() {
				continue
			}
			var content bytes.Buffer
			if err := png.Encode(&content, fit(picture.Image)); err != nil {
				return nil, err
			}
			panels = append(panels, newPanel(picture.Label, "image/png", content.Bytes()))
		}
		return panels, nil
	}}
}

// fit scales a large image down. It repeats the pixels of a tiny one, which a browser would blur.
func fit(src image.Image) image.Image {
	size := src.Bounds().Size()
	side := max(size.X, size.Y)
	var scaler draw.Scaler = draw.NearestNeighbor
	switch {
	case side > maxPictureSide:
		scaler, size = draw.BiLinear, size.Mul(maxPictureSide).Div(side)
	case side <= maxPictureSide/4:
		size = size.Mul(maxPictureSide / 2 / side)
	default:
		return src
	}
	dst := image.NewRGBA(image.Rect(0, 0, max(1, size.X), max(1, size.Y)))
	scaler.Scale(dst, dst.Rect, src, src.Bounds(), draw.Src, nil)
	return dst
}
