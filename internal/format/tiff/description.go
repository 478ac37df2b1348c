package tiff

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/format/nd"
)

const micrometre = "µm"

// resolutionUnits are those that TIFF itself has.
var resolutionUnits = []string{2: "inch", 3: "cm"}

// A description is what the program that wrote a file says of its pages.
type description struct {
	// axes run from the one that changes with each page to the slowest.
	axes []axis
	// moved gives the page of each plane that is not where the axes put it.
	moved          map[int]int
	spacing        nd.Spacing
	interval       float64
	imageJ, shaped bool
	notes          []string
}

// An axis is named C for channels, T for times, and anything else for slices.
type axis struct {
	name byte
	size int
}

func (d *description) pages() int {
	count := 1
	for _, a := range d.axes {
		count = min(count*a.size, math.MaxInt32)
	}
	return count
}

func (d *description) addAxis(name byte, size int) {
	d.axes = append(d.axes, axis{name, min(max(size, 1), math.MaxInt32)})
}

// describe reads the text that comes with the first of so many pages. Text that makes no sense is ignored.
func describe(p *page, text string, pages int) *description {
	d := &description{spacing: nd.Spacing{X: positive(1 / p.fraction(tagXResolution)), Y: positive(1 / p.fraction(tagYResolution))}}
	if unit := p.number(tagUnit, 2); unit < len(resolutionUnits) {
		d.spacing.Unit = resolutionUnits[unit]
	}
	switch {
	case strings.HasPrefix(text, "ImageJ=") || strings.HasPrefix(text, "SCIFIO="):
		d.readImageJ(text)
	case strings.HasPrefix(text, "{"):
		d.readShape(text, p, pages)
	case strings.Contains(text, "OME"):
		d.readOME(text, p, pages)
	}
	if s := d.spacing; s.Z == 0 && (s.X == 0 || (s.X == 1 && s.Y == 1 && (s.Unit == "" || s.Unit == "inch"))) {
		d.spacing = nd.Spacing{}
	}
	if d.axes == nil {
		d.addAxis('Z', max(pages, p.field(tagMetaMorph).count))
	}
	return d
}

func positive(v float64) float64 {
	if v > 0 && !math.IsInf(v, 0) {
		return v
	}
	return 0
}

func (d *description) readImageJ(text string) {
	values := map[string]string{}
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		values[key] = value
	}
	number := func(key string) float64 {
		v, _ := strconv.ParseFloat(values[key], 64)
		return positive(v)
	}
	count := func(key string) int { return int(min(number(key), math.MaxInt32)) }
	d.imageJ, d.spacing.Z, d.interval = true, number("spacing"), number("finterval")
	d.spacing.Unit = cmp.Or(plainUnit(values["unit"]), d.spacing.Unit)
	d.spacing.Y *= conversion(plainUnit(values["yunit"]), d.spacing.Unit)
	d.spacing.Z *= conversion(plainUnit(values["zunit"]), d.spacing.Unit)
	d.addAxis('C', count("channels"))
	d.addAxis('Z', count("slices"))
	d.addAxis('T', count("frames"))
	if images := count("images"); images > 1 && images != d.pages() {
		d.axes = []axis{{'Z', images}}
	} else if d.pages() == 1 {
		d.axes = nil
	}
}

// plainUnit has one name for the micrometre, of the many in use.
func plainUnit(unit string) string {
	if slices.Contains([]string{"um", "micron", "microns", `\u00B5m`, `\u00b5m`, "\xb5m", "\u03bcm"}, unit) {
		return micrometre
	}
	return unit
}

// conversion returns the factor between two units of length, or 0 if it is not known. No unit means the same.
func conversion(from, to string) float64 {
	if from == "" || from == to {
		return 1
	}
	nanometres := map[string]float64{"pm": 1e-3, "Å": 0.1, "nm": 1, micrometre: 1e3, "mm": 1e6, "cm": 1e7, "inch": 2.54e7, "m": 1e9}
	return positive(nanometres[from] / nanometres[to])
}

// readShape reads the JSON of Python's tifffile.
func (d *description) readShape(text string, p *page, pages int) {
	var array struct {
		Shape []int
		Axes  string
	}
	if json.Unmarshal([]byte(text), &array) != nil || len(array.Shape) == 0 {
		return
	}
	d.shaped = !strings.ContainsAny(array.Axes, "SC")
	inPage := float64(p.rows) * float64(p.cols) * float64(p.samples)
	for i, size := range slices.Backward(array.Shape) {
		switch {
		case inPage > 1:
			inPage /= float64(max(size, 1))
		case len(array.Axes) == len(array.Shape):
			d.addAxis(array.Axes[i], size)
		default:
			d.addAxis('Z', size)
		}
	}
	if inPage != 1 || d.pages() < pages { // Pages that were appended have descriptions of their own.
		d.axes = nil
	}
}

// omePixels is the part of the OME data model that places the planes of an image.
type omePixels struct {
	DimensionOrder    string  `xml:",attr"`
	SizeC             int     `xml:",attr"`
	SizeZ             int     `xml:",attr"`
	SizeT             int     `xml:",attr"`
	PhysicalSizeX     float64 `xml:",attr"`
	PhysicalSizeY     float64 `xml:",attr"`
	PhysicalSizeZ     float64 `xml:",attr"`
	PhysicalSizeXUnit string  `xml:",attr"`
	PhysicalSizeYUnit string  `xml:",attr"`
	PhysicalSizeZUnit string  `xml:",attr"`
	TiffData          []struct {
		IFD        uint32 `xml:",attr"`
		FirstC     uint32 `xml:",attr"`
		FirstZ     uint32 `xml:",attr"`
		FirstT     uint32 `xml:",attr"`
		PlaneCount uint32 `xml:",attr"`
		UUID       string
	}
}

func (d *description) readOME(text string, p *page, pages int) {
	var ome struct {
		Pixels []omePixels `xml:"Image>Pixels"`
	}
	if xml.Unmarshal([]byte(text), &ome) != nil || len(ome.Pixels) == 0 {
		return
	}
	image := ome.Pixels[0]
	if unit := func(name string) string { return cmp.Or(plainUnit(name), micrometre) }; positive(image.PhysicalSizeX) > 0 {
		s := nd.Spacing{X: image.PhysicalSizeX, Unit: unit(image.PhysicalSizeXUnit)}
		s.Y = positive(image.PhysicalSizeY * conversion(unit(image.PhysicalSizeYUnit), s.Unit))
		s.Z = positive(image.PhysicalSizeZ * conversion(unit(image.PhysicalSizeZUnit), s.Unit))
		d.spacing = s
	}
	sizes, strides := map[byte]int{'C': image.SizeC / p.samples, 'Z': image.SizeZ, 'T': image.SizeT}, map[byte]int{}
	for _, name := range []byte(strings.TrimPrefix(image.DimensionOrder, "XY")) {
		strides[name] = d.pages()
		d.addAxis(name, sizes[name])
	}
	d.moved = map[int]int{}
	left := pages
	for _, run := range image.TiffData {
		if run.UUID != image.TiffData[0].UUID {
			d.axes, d.moved = nil, nil
			d.notes = append(d.notes, "it is one file of a set, and its own pages are taken for slices")
			return
		}
		plane := int(run.FirstC)*strides['C'] + int(run.FirstZ)*strides['Z'] + int(run.FirstT)*strides['T']
		for k := 0; k < max(int(run.PlaneCount), 1) && left > 0; k, left = k+1, left-1 {
			d.moved[plane+k] = int(run.IFD) + k
		}
	}
}
