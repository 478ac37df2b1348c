package video

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spida-solver/spida/internal/format/input"
)

// firstVideo selects the first video stream that is not cover art.
const firstVideo = "V:0"

// A description is what ffprobe says of a video.
type description struct {
	Streams []struct {
		Width, Height int
		MeanRate      string `json:"avg_frame_rate"`
		BaseRate      string `json:"r_frame_rate"`
		Aspect        string `json:"sample_aspect_ratio"`
		Frames        string `json:"nb_frames"`
		Start         string `json:"start_time"`
		SideData      []struct {
			Rotation float64
		} `json:"side_data_list"`
	}
	Format struct {
		Duration string
		Name     string `json:"format_name"`
	}
	Libraries []library `json:"library_versions"`
}

type library struct {
	Name    string
	Version int
}

func probe(ctx context.Context, path string) (*description, error) {
	if info, err := os.Stat(path); path == input.Stdin || (err == nil && !info.Mode().IsRegular()) {
		return nil, errors.New("a video must be a plain file, not a pipe")
	}
	p, err := newProgram(ctx, "ffprobe", append([]string{"-of", "json", "-select_streams", firstVideo,
		"-show_streams", "-show_entries", "format=duration,format_name", "-show_library_versions"}, inputArgs(path)...)...)
	if err != nil {
		return nil, err
	}
	output, err := p.Output()
	if err = p.explain(err); err != nil {
		if strings.Contains(err.Error(), "not on whitelist") {
			return nil, errors.New("not a video that holds its own frames; playlists and the like are not followed")
		}
		return nil, fmt.Errorf("not a video, or a damaged one (%w)", err)
	}
	var d description
	if err := json.Unmarshal(output, &d); err != nil {
		return nil, fmt.Errorf("cannot understand ffprobe: %w", err)
	}
	if len(d.Streams) == 0 {
		return nil, errors.New("not a video, or a damaged one (it has no video stream)")
	}
	if d.Streams[0].Width <= 0 || d.Streams[0].Height <= 0 {
		return nil, errors.New("not a video, or a damaged one (its frames have no size)")
	}
	return &d, nil
}

// ratio parses "30000/1001" or "16:15". It returns nil for what is unknown.
func ratio(text string) *big.Rat {
	if r, ok := new(big.Rat).SetString(strings.Replace(text, ":", "/", 1)); ok && r.Sign() > 0 {
		return r
	}
	return nil
}

func (d *description) rate() *big.Rat {
	for _, text := range []string{d.Streams[0].MeanRate, d.Streams[0].BaseRate} {
		if r := ratio(text); r != nil {
			return r
		}
	}
	return big.NewRat(defaultRate, 1)
}

// aspect is that of a pixel once the frame is upright.
func (d *description) aspect() *big.Rat {
	r := ratio(d.Streams[0].Aspect)
	for _, side := range d.Streams[0].SideData {
		if r != nil && math.Abs(math.Mod(side.Rotation, 180)) == 90 {
			r.Inv(r)
		}
	}
	return r
}

// frames returns the count that the file states or its duration implies, whichever is less, or 0.
func (d *description) frames() int {
	stated, _ := strconv.Atoi(d.Streams[0].Frames)
	seconds, _ := strconv.ParseFloat(d.Format.Duration, 64)
	if first, _ := d.indexedStart(); strings.HasPrefix(d.Format.Name, "matroska") { // It may state the time of the end.
		seconds -= first
	}
	perSecond, _ := d.rate().Float64()
	if implied := math.Round(seconds * perSecond); implied > 0 && implied < math.MaxInt32 && (stated <= 0 || int(implied) < stated) {
		return int(implied)
	}
	return max(0, stated)
}

// indexedStart returns the time of the first frame, if the container has an index and true time
// stamps, so that a seek lands before its target. Others land where they may.
func (d *description) indexedStart() (seconds float64, ok bool) {
	seconds, err := strconv.ParseFloat(d.Streams[0].Start, 64)
	kind, _, _ := strings.Cut(d.Format.Name, ",")
	return seconds, err == nil && (kind == "mov" || kind == "matroska")
}

// syncOption names the option that stops ffmpeg from repeating or dropping frames. Release 5.1 renamed it.
func (d *description) syncOption() string {
	const release51 = 59<<16 | 27<<8
	if slices.ContainsFunc(d.Libraries, func(l library) bool { return l.Name == "libavformat" && l.Version < release51 }) {
		return "-vsync"
	}
	return "-fps_mode"
}
