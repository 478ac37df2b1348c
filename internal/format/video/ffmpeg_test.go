package video

import (
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func needFFmpeg(t *testing.T) string {
	if testing.Short() {
		t.Skip("starts ffmpeg many times")
	}
	return testenv.Program(t, "ffmpeg")
}

// convert makes a video of the test clip with ffmpeg's own options.
func convert(t *testing.T, shape Shape, name string, options ...string) string {
	t.Helper()
	program, path := needFFmpeg(t), filepath.Join(t.TempDir(), name)
	args := []string{"-v", "error", "-framerate", shape.Rate.String(), "-i", filepath.Join(save(t, "frames", shape), "frame_%04d.png")}
	if output, err := exec.CommandContext(t.Context(), program, append(append(args, options...), path)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return path
}

func TestVideoKeepsSizeRateAndColour(t *testing.T) {
	needFFmpeg(t)
	for name, shape := range map[string]Shape{
		"even.mp4": shapeOf(32, 48, 1, 5), "odd.MOV": shapeOf(31, 47, 3, 5), "odd.avi": shapeOf(31, 47, 3, 5),
		"one.mkv": shapeOf(16, 16, 3, 1), "odd.webm": shapeOf(17, 33, 3, 4),
	} {
		t.Run(name, func(t *testing.T) {
			shape.Rate, shape.Aspect = big.NewRat(30000, 1001), big.NewRat(4, 3)
			clip := load(t, save(t, name, shape), Options{})
			if wantClip(t, clip, shape, 0, 0.03); clip.Rate.Cmp(shape.Rate) != 0 || clip.Aspect.Cmp(shape.Aspect) != 0 {
				t.Errorf("the rate is %v and the aspect %v", clip.Rate, clip.Aspect)
			}
		})
	}
}

func TestVideoOptions(t *testing.T) {
	path := convert(t, shapeOf(20, 30, 3, 8), "clip.mkv", "-c:v", "ffv1")
	wantClip(t, load(t, path, Options{Skip: 2, Frames: 3}), shapeOf(20, 30, 3, 3), 2, 0)
	wantClip(t, load(t, path, Options{SkipTime: 500 * time.Millisecond}), shapeOf(20, 30, 3, 3), 5, 0)
	if small := load(t, path, Options{Scale: 0.25, Grey: true}); small.Rows != 5 || small.Cols != 8 || small.Channels != 1 {
		t.Errorf("a quarter of the size, in grey, is %v", small.Shape)
	}
	_, err := Read(t.Context(), path, Options{Skip: 8})
	wantError(t, err, "ends before the start")
}

func TestUnevenTimesNeitherRepeatNorDropFrames(t *testing.T) {
	shape := shapeOf(16, 16, 1, 6)
	shape.Rate = big.NewRat(1, 2)
	clip := load(t, convert(t, shape, "clip.mkv", "-vf", "setpts=N*N", "-c:v", "ffv1", "-pix_fmt", "gray16le"), Options{})
	if wantClip(t, clip, shape, 0, 1e-4); !clip.Deep {
		t.Error("16 bits were not kept")
	}
}

func TestDamagedVideoIsRefused(t *testing.T) {
	for name, options := range map[string][]string{
		"index-last.mp4": nil, "index-first.mp4": {"-movflags", "faststart", "-c:v", "mjpeg"},
		"clip.mkv": {"-c:v", "ffv1"}, "clip.avi": {"-c:v", "rawvideo", "-pix_fmt", "bgr24"},
	} {
		t.Run(name, func(t *testing.T) {
			path := convert(t, shapeOf(64, 64, 3, 9), name, options...)
			info, err := os.Stat(path)
			check(t, err)
			check(t, os.Truncate(path, info.Size()*7/10))
			_, err = Read(t.Context(), path, Options{})
			wantError(t, err, "damaged")
		})
	}
}

func TestChangeOfSizeIsRefused(t *testing.T) {
	var joined []byte
	for _, side := range []int{16, 32} {
		stream, err := os.ReadFile(convert(t, shapeOf(side, side, 1, 4), "part.mjpeg"))
		check(t, err)
		joined = append(joined, stream...)
	}
	path := filepath.Join(t.TempDir(), "joined.mjpeg")
	check(t, os.WriteFile(path, joined, 0o600))
	_, err := Read(t.Context(), path, Options{})
	wantError(t, err, "must have one size")
}

func TestNamesArePlainFiles(t *testing.T) {
	needFFmpeg(t)
	t.Chdir(t.TempDir())
	shape := shapeOf(16, 16, 1, 2)
	names := []string{"-version.mp4", "100%d 'a|b'.mp4", "pipe:1.mp4"}
	for _, name := range names {
		check(t, Write(name, shape, nil, shape.draw))
		wantClip(t, load(t, name, Options{}), shape, 0, 0.03)
	}
	if got := listing(t, "."); len(got) != len(names) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestPlaylistsAreNotFollowed(t *testing.T) {
	t.Chdir(filepath.Dir(convert(t, shapeOf(16, 16, 1, 2), "real.ts")))
	for name, content := range map[string]string{
		"list.m3u8":  "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nreal.ts\n#EXT-X-ENDLIST\n",
		"script.mp4": "ffconcat version 1.0\nfile real.ts\n",
	} {
		check(t, os.WriteFile(name, []byte(content), 0o600))
		_, err := Read(t.Context(), name, Options{})
		wantError(t, err, "playlists and the like are not followed")
	}
}

func TestFailedVideoLeavesTheOldFile(t *testing.T) {
	needFFmpeg(t)
	path, shape := filepath.Join(t.TempDir(), "clip.avi"), shapeOf(2, 9000, 1, 2) // Too wide for MPEG-4.
	check(t, os.WriteFile(path, []byte("old"), 0o600))
	wantError(t, Write(path, shape, nil, shape.draw), "ffmpeg: ")
	if content, _ := os.ReadFile(path); string(content) != "old" || len(listing(t, filepath.Dir(path))) != 1 {
		t.Errorf("the file holds %.20q, among %v", content, listing(t, filepath.Dir(path)))
	}
}
