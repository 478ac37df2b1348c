package picture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"testing"
)

func exifWith(order binary.AppendByteOrder, orientation int) []byte {
	const tagOrientation, typeShort = 274, 3
	magic := map[string]string{"LittleEndian": "II*\x00", "BigEndian": "MM\x00*"}[order.String()]
	data := order.AppendUint16(order.AppendUint32([]byte(magic), 8), 1)
	data = order.AppendUint32(order.AppendUint16(order.AppendUint16(data, tagOrientation), typeShort), 1)
	return append(order.AppendUint16(data, uint16(orientation)), 0, 0, 0, 0, 0, 0)
}

func withJPEGExif(file, exif []byte) []byte {
	segment := binary.BigEndian.AppendUint16([]byte{0xff, markerExif}, uint16(2+len(exifPrefix)+len(exif)))
	return slices.Concat(file[:2], segment, []byte(exifPrefix), exif, file[2:])
}

func withPNGExif(file, exif []byte) []byte {
	const afterHeader = 33
	var chunk bytes.Buffer
	(&chunkWriter{w: &chunk}).write("eXIf", exif)
	return slices.Concat(file[:afterHeader], chunk.Bytes(), file[afterHeader:])
}

func TestOrientation(t *testing.T) {
	// What a viewer shows of the stored rows "123" and "456", by the EXIF standard.
	upright := map[int][]string{
		1: {"123", "456"}, 2: {"321", "654"}, 3: {"654", "321"}, 4: {"456", "123"},
		5: {"14", "25", "36"}, 6: {"41", "52", "63"}, 7: {"63", "52", "41"}, 8: {"36", "25", "14"}, 9: {"123", "456"},
	}
	draw := func(rows []string) *Picture {
		p := &Picture{Rows: len(rows), Cols: len(rows[0]), Channels: 1}
		for _, digit := range slices.Concat([]byte(rows[0]), []byte(rows[1]), []byte(rows[len(rows)-1]))[:6] {
			p.Pixels, p.Alpha = append(p.Pixels, float64(digit-'0')/8), append(p.Alpha, 257*uint16(digit))
		}
		return p
	}
	jpeg, png := must(os.ReadFile(save(t, draw(upright[1]), ".jpg")))(t), must(os.ReadFile(save(t, draw(upright[1]), ".png")))(t)
	for orientation, rows := range upright {
		t.Run(fmt.Sprint(orientation), func(t *testing.T) {
			want := draw(rows)
			wantPixels(t, must(readBytes(t, withJPEGExif(jpeg, exifWith(binary.BigEndian, orientation))))(t), want, 0.03)
			got := must(readBytes(t, withPNGExif(png, exifWith(binary.LittleEndian, orientation))))(t)
			if wantPixels(t, got, want, 0.002); !slices.Equal(got.Alpha, want.Alpha) {
				t.Errorf("alpha is %v, want %v", got.Alpha, want.Alpha)
			}
		})
	}
}

func TestOrientationInTIFFAndWebP(t *testing.T) {
	exif := exifWith(binary.LittleEndian, 6)
	webp := slices.Concat([]byte("RIFF....WEBPODD \x01\x00\x00\x00x\x00EXIF"), binary.LittleEndian.AppendUint32(nil, uint32(len(exif))), exif)
	if inTIFF, inWebP := exifOrientation(exif), webpMetadata(webp).orientation; inTIFF != 6 || inWebP != 6 {
		t.Errorf("orientations %d and %d, want 6", inTIFF, inWebP)
	}
}

// FuzzMetadata covers EXIF, the containers round it, and the blocks of a GIF.
func FuzzMetadata(f *testing.F) {
	exif, p := exifWith(binary.BigEndian, 6), smooth(2, 2)
	p.profile = []byte("profile")
	f.Add(exif)
	f.Add(withJPEGExif(must(os.ReadFile(save(f, p, ".jpg")))(f), exif))
	f.Add(withPNGExif(must(os.ReadFile(save(f, p, ".png")))(f), exif))
	for _, path := range []string{save(f, p, ".tif"), save(f, p, ".gif"), "testdata/lossy.webp"} {
		f.Add(must(os.ReadFile(path))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for i, c := range []codec{pngCodec, jpegCodec, gifCodec, webpCodec} {
			if meta := c.metadata(data); meta.orientation < 0 || meta.orientation > 8 || len(meta.profile) > max(maxProfile, len(data)) {
				t.Errorf("codec %d: orientation %d and a profile of %d bytes", i, meta.orientation, len(meta.profile))
			}
		}
		if a, err := ParseGIF(data); err == nil && a.header[gifSizeAt+1] == 0 && a.header[gifSizeAt+3] == 0 {
			for played := 0; err == nil; played++ {
				if _, err = a.Next(); err == nil && played >= a.Frames() {
					t.Fatalf("more than the %d frames promised", a.Frames())
				}
			}
		}
	})
}
