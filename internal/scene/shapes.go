package scene

import "math"

const cream, ink, red, gold = "#fbf1dc", "#161c38", "#d6453d", "#ffd98a"

// polygon fills the shape whose corners are the pairs (x, y), measured from (left, top).
func (c canvas) polygon(colour string, left, top float64, corners ...float64) {
	for i := 0; i < len(corners); i += 2 {
		c.LineTo(left+corners[i], top+corners[i+1])
	}
	c.SetHexColor(colour)
	c.Fill()
}

func (c canvas) box(colour string, left, top, across, down float64) {
	c.polygon(colour, left, top, 0, 0, across, 0, across, down, 0, down)
}

func (c canvas) disc(colour string, x, y, radius float64) {
	c.DrawCircle(x, y, radius)
	c.SetHexColor(colour)
	c.Fill()
}

func (c canvas) landscape() {
	const sunX, sunY = 268, 158
	c.box("#27306b", 0, 0, width, height)
	for ring, colour := range []string{"#373a7c", "#54458a", "#7d4f90", "#ae5c8b", "#db7180", "#f59678"} {
		c.disc(colour, sunX, sunY+30, float64(290-40*ring))
	}
	c.disc(gold, sunX, sunY, 38)
	for star := range 14 {
		c.disc(cream, 250+math.Mod(float64(star*star*37+star*61), 225), 8+math.Mod(float64(star*29), 36+float64(star)), 1.3)
	}
	c.polygon("#6a4486", 0, shore, 0, 0, 0, -58, 38, -82, 70, -60, 112, -92, 168, -48, 196, -58, 262, -18, 330, -52, 362, -40, 430, -78, width, -50, width, 0)
	c.polygon("#e9b7c0", 112, shore-92, 0, 0, 22, 17, 11, 15, 5, 23, -4, 14, -12, 19, -20, 15)
	c.polygon("#43326e", 0, shore, 0, 0, 0, -30, 58, -48, 130, -20, 176, -28, 250, 0, 300, 0, 372, -24, width, -14, width, 0)
	c.box("#22407a", 0, shore, width, height-shore)
	for row := range 8 {
		half := float64(44 - 4*row + 10*(row%2))
		c.box([]string{gold, "#f59678"}[row%2], sunX-half, float64(shore+5+9*row), 2*half, 3)
		c.box("#3a63a3", float64((row*149+60)%330), float64(shore+10+10*row), 30, 2)
	}
	c.polygon(ink, 0, height, 0, 0, 0, -52, 34, -46, 74, -24, 104, 0)
	c.pine(18, 254, 1.25)
	c.pine(50, 266, 0.95)
	c.pine(74, 282, 0.6)
	c.lighthouse(412, 246)
}

func (c canvas) pine(x, y, size float64) {
	for tier := range 5 {
		half := size * float64(17-3*tier)
		c.polygon(ink, x, y-size*float64(4+12*tier), -half, 0, half, 0, 0, -22*size)
	}
	c.box(ink, x-2, y-8, 4, 12)
}

func (c canvas) lighthouse(x, y float64) {
	const bands, band = 6, 19
	for i := 0.0; i < bands; i++ {
		below, above := 19-1.4*i, 19-1.4*(i+1)
		c.polygon([]string{cream, red}[int(i)%2], x, y-band*i, -below, 1, below, 1, above, -band, -above, -band)
		if int(i)%2 == 0 {
			c.box(ink, x-2.5, y-band*i-14, 5, 8)
		}
	}
	top := y - bands*band
	c.box(gold, x-8, top-18, 16, 16)
	for bar := range 3 {
		c.box(ink, x-9+8*float64(bar), top-18, 2, 16)
	}
	c.box(ink, x-15, top-3, 30, 4)
	c.polygon(ink, x, top-17, -13, 0, 13, 0, 0, -13)
	c.polygon(ink, x, y, -74, 22, -48, 8, -30, -2, 28, -3, 50, 6, 68, 4, 68, 26, -20, 28)
}

func (c canvas) boat(x, y float64) {
	c.polygon(red, x, y, -27, 0, 29, 0, 20, 10, -21, 10)
	c.polygon(cream, x, y-3, -2, 0, -2, -58, -25, 0)
	c.polygon(cream, x, y-3, 2, 0, 2, -48, 25, 0)
}

// bird takes the height of its wings, from −1 to 1.
func (c canvas) bird(x, y, wings float64) {
	c.polygon(cream, x, y, 0, 4, -6, -1, -15, -7*wings, -6, -5, 0, -1, 6, -5, 15, -7*wings, 6, -1)
}
