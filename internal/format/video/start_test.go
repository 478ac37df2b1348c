package video

import (
	"bytes"
	"image"
	"image/color/palette"
	"image/gif"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestStartFindsTheExactFrame(t *testing.T) {
	program := needFFmpeg(t)
	const frames, side, bits, rate = 130, 16, 8, 10
	var raw []byte // Each frame shows its number, in stripes.
	for k := range frames * side * side * bits {
		raw = append(raw, byte(20+200*(k/(side*side*bits)>>(k/side%bits)&1)))
	}
	const openGroups = "-x264-params open-gop=1:keyint=20:scenecut=0"
	for name, options := range map[string]string{
		"open.mp4": openGroups, "late.mkv": openGroups + " -output_ts_offset 7", "forward.ts": "-c:v libx264 -bf 0 -g 30", "packed.avi": "-bf 2",
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), name)
			args := strings.Fields("-v error -f rawvideo -pix_fmt gray -s 128x16 -r 10 -i - -pix_fmt yuv420p -threads 1 " + options)
			encoder := exec.CommandContext(t.Context(), program, append(args, path)...)
			encoder.Stdin = bytes.NewReader(raw)
			check(t, encoder.Run())
			for _, first := range []int{25, 115} { // The second is late enough for a seek.
				clip, got := load(t, path, Options{SkipTime: time.Duration(first) * time.Second / rate, Grey: true}), 0
				for bit := range bits {
					got |= int(clip.Frame(clip.Matrix, 0).Pixels[bit*side+side/2]+0.5) << bit
				}
				if got != first || clip.Frames != frames-first || clip.Notes != nil {
					t.Errorf("%d frames from %d, want those from %d; %q", clip.Frames, got, first, clip.Notes)
				}
			}
		})
	}
}

func TestStartFollowsTheDelaysOfAGIF(t *testing.T) {
	frame := image.NewPaletted(image.Rect(0, 0, 1, 1), palette.Plan9)
	var file bytes.Buffer
	check(t, gif.EncodeAll(&file, &gif.GIF{Image: []*image.Paletted{frame, frame, frame, frame}, Delay: []int{100, 10, 10, 10}}))
	path := filepath.Join(t.TempDir(), "uneven.gif")
	check(t, os.WriteFile(path, file.Bytes(), 0o600))
	if clip := load(t, path, Options{SkipTime: time.Second}); clip.Frames != 3 {
		t.Errorf("%d frames follow the first second, want 3", clip.Frames)
	}
}
