package picture

import "image"

// chromaSpacing gives the pixels, across and down, that share a chroma sample.
var chromaSpacing = map[image.YCbCrSubsampleRatio]image.Point{
	image.YCbCrSubsampleRatio444: {1, 1}, image.YCbCrSubsampleRatio422: {2, 1}, image.YCbCrSubsampleRatio420: {2, 2},
	image.YCbCrSubsampleRatio440: {1, 2}, image.YCbCrSubsampleRatio411: {4, 1}, image.YCbCrSubsampleRatio410: {4, 2},
}

// A blend places a pixel between two chroma samples.
type blend struct {
	first, second int
	// weight is that of the second.
	weight float64
}

func blendAt(pixel, pixels, spacing int) blend {
	position := max(0, (float64(pixel)+0.5)/float64(spacing)-0.5)
	first := int(position)
	return blend{first, min(first+1, (pixels-1)/spacing), position - float64(first)}
}

func (b blend) of(first, second float64) float64 { return first + b.weight*(second-first) }

// fromYCbCr converts by BT.601. It interpolates the chroma, as libjpeg does: the image package
// repeats each sample, and deblurring would sharpen those blocks. With studioRange, as in WebP,
// luma runs from 16 to 235 and chroma from 16 to 240.
func (r *raster) fromYCbCr(m *image.YCbCr, studioRange bool) {
	black, lumaScale, chromaScale := 0.0, 1.0/255, 1.0/255
	if studioRange {
		black, lumaScale, chromaScale = 16, 1.0/219, 1.0/224
	}
	spacing := chromaSpacing[m.SubsampleRatio]
	across := make([]blend, r.cols)
	for j := range across {
		across[j] = blendAt(j, r.cols, spacing.X)
	}
	r.fill = func(dst *line, i int) {
		down, samples := blendAt(i, r.rows, spacing.Y), (r.cols-1)/spacing.X+1
		red, green, blue := dst[0], dst[1], dst[2]
		blues, reds := dst[scratch], dst[scratch+1]
		for k := range samples {
			above, below := down.first*m.CStride+k, down.second*m.CStride+k
			blues[k] = (down.of(float64(m.Cb[above]), float64(m.Cb[below])) - 128) * chromaScale
			reds[k] = (down.of(float64(m.Cr[above]), float64(m.Cr[below])) - 128) * chromaScale
		}
		for j, level := range m.Y[i*m.YStride:][:r.cols] {
			b := across[j]
			y, cb, cr := (float64(level)-black)*lumaScale, b.of(blues[b.first], blues[b.second]), b.of(reds[b.first], reds[b.second])
			red[j], green[j], blue[j] = clamp(y+1.402*cr), clamp(y-0.344136*cb-0.714136*cr), clamp(y+1.772*cb)
		}
	}
}

func clamp(v float64) float64 { return min(max(v, 0), 1) }
