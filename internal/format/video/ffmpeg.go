package video

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// demuxers are the formats that ffmpeg may find in an input: those that hold their own frames.
// Playlists, scripts and name patterns, which would make it open other files, are not among them.
const demuxers = "mov,matroska,avi,mpeg,mpegts,mpegvideo,flv,asf,ogg,yuv4mpegpipe,h261,h263,h264,hevc,vvc,m4v,vc1," +
	"ivf,obu,av1,dirac,dnxhd,nut,mxf,gxf,dv,rm,wtv,swf,dhav,apng,mjpeg,mpjpeg,jpeg_pipe,ser,cine,fits,r3d,flic,bink,smk"

// plainFile keeps ffmpeg from taking a name for an option or a URL.
func plainFile(path string) string { return "file:" + path }

func inputArgs(path string) []string {
	return []string{"-protocol_whitelist", "file", "-format_whitelist", demuxers, "-i", plainFile(path)}
}

func findProgram(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("video needs the program %s, which was not found; install FFmpeg, or use a folder of frames or a GIF", name)
	}
	return path, nil
}

// A program is a run of ffmpeg or ffprobe, which prints nothing but errors.
type program struct {
	*exec.Cmd
	complaints
}

func newProgram(ctx context.Context, name string, args ...string) (*program, error) {
	path, err := findProgram(name)
	if err != nil {
		return nil, err
	}
	p := &program{Cmd: exec.CommandContext(ctx, path, slices.Concat([]string{"-hide_banner", "-loglevel", "error"}, args)...)}
	p.Stderr = &p.complaints
	return p, nil
}

// explain replaces an exit status by what the program said.
func (p *program) explain(err error) error {
	if said := p.first(); err != nil && said != nil {
		return said
	}
	return err
}

// complaints keeps the start of a program's standard error.
type complaints struct {
	mu   sync.Mutex
	text []byte
}

func (c *complaints) Write(p []byte) (int, error) {
	const room = 4 << 10
	c.mu.Lock()
	defer c.mu.Unlock()
	c.text = append(c.text, p[:min(len(p), room-len(c.text))]...)
	return len(p), nil
}

// logPrefix matches the "[h264 @ 0x55d0]" before a message.
var logPrefix = regexp.MustCompile(`\[[^]]* @ [0-9a-fx]+\] `)

// first returns the first line, or nil if there is none.
func (c *complaints) first() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	line, _, _ := strings.Cut(strings.TrimSpace(string(c.text)), "\n")
	if line == "" {
		return nil
	}
	return errors.New("ffmpeg: " + strings.TrimSpace(logPrefix.ReplaceAllString(line, "")))
}
