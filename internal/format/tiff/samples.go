package tiff

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/spida-solver/spida/internal/format/nd"
	"github.com/spida-solver/spida/internal/machine/parallel"
)

// shardSamples is the least number of samples that is worth a thread.
const shardSamples = 1 << 17

// decodePages fills Pixels with a channel for each sample. The pages go by channel, then by slice.
func (m *Image) decodePages(pages []*page, o Options) error {
	type task struct{ page, block int }
	var tasks []task
	for i, p := range pages {
		for index := range p.blocks() {
			tasks = append(tasks, task{i, index})
		}
	}
	errs := make([]error, min(len(tasks), parallel.Shards(len(m.Pixels), shardSamples)))
	parallel.For(len(errs), func(shard int) {
		w, depth := worker{options: o}, max(m.Slices, 1)
		lo, hi := parallel.Span(len(tasks), len(errs), shard, 1)
		for _, t := range tasks[lo:hi] {
			w.page = pages[t.page]
			start := t.page/depth*w.samples*m.volume() + t.page%depth*m.Rows*m.Cols
			if err := w.place(m, start, w.block(t.block)); err != nil {
				errs[shard] = fmt.Errorf("page %d, strip or tile %d: %w", t.page+1, t.block+1, err)
				return
			}
		}
	})
	return cmp.Or(errs...)
}

// place decodes a block of the page whose first sample is at start in m.Pixels.
func (w *worker) place(m *Image, start int, b block) error {
	if b.absent {
		return nil
	}
	data, err := w.decompress(b)
	if err != nil {
		return err
	}
	w.values = resize(w.values, b.cols*w.together)
	for i := range b.rows {
		w.readRow(data[i*w.rowBytes():][:w.rowBytes()])
		for s := range w.together {
			sample := b.firstSample + s
			if sample == 0 && w.photometric == photometricInverse && w.sample.HasWhite() {
				for k := 0; k < len(w.values); k += w.together {
					w.values[k] = m.White - w.values[k]
				}
			}
			out := m.Pixels[start+sample*m.volume()+(b.top+i)*m.Cols+b.left:][:b.cols]
			for j := range out {
				out[j] = w.values[j*w.together+s] / m.White
			}
		}
	}
	return nil
}

// readRow sets values to the first numbers of a row.
func (w *worker) readRow(row []byte) {
	order, size := w.order, w.sample.Bits/8
	switch w.predictor {
	case predictInteger:
		accumulate(row, size, size*w.together, order == binary.BigEndian)
	case predictFloat: // The row holds the first bytes of all its numbers, then the second bytes, and so on.
		accumulate(row, 1, w.together, false)
		w.shuffled = resize(w.shuffled, len(row))
		count := len(row) / size
		for place := range size {
			for k, v := range row[place*count:][:count] {
				w.shuffled[k*size+place] = v
			}
		}
		row, order = w.shuffled, binary.BigEndian
	}
	if !w.wholeBytes() {
		unpackBits(w.values, row, w.sample)
		return
	}
	w.row = append(w.row[:0], row[:len(w.values)*size]...)
	w.sample.Decode(w.values, w.row, order == binary.BigEndian)
}

// accumulate adds to each number of the given size the one that lies stride bytes before it.
func accumulate(row []byte, size, stride int, bigEndian bool) {
	lowest, step := 0, 1
	if bigEndian {
		lowest, step = size-1, -1
	}
	for at := stride; at < len(row); at += size {
		for k, sum, left := at+lowest, 0, size; left > 0; k, left = k+step, left-1 {
			sum = sum>>8 + int(row[k]) + int(row[k-stride])
			row[k] = byte(sum)
		}
	}
}

// unpackBits reads numbers that follow each other with no gap, highest bit first.
func unpackBits(dst []float64, row []byte, s nd.Sample) {
	var window uint64
	held := 0
	for k := range dst {
		for ; held < s.Bits; held += 8 {
			window, row = window<<8|uint64(row[0]), row[1:]
		}
		held -= s.Bits
		dst[k] = integer(window>>held&(math.MaxUint64>>(64-s.Bits)), s)
	}
}

func integer(bits uint64, s nd.Sample) float64 {
	if s.Signed {
		return float64(int64(bits<<(64-s.Bits)) >> (64 - s.Bits))
	}
	return float64(bits)
}
