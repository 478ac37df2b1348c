package cholesky

import (
	"math/bits"

	"github.com/spida-solver/spida/internal/algebra/dense"
	"github.com/spida-solver/spida/internal/machine/simd"
)

const (
	// The largest tile of any vector path.
	tileRows, tileCols = 8, 24
	// chunkRows is how many rows of a panel are packed at a time.
	chunkRows = 4 * tileCols
	// indexedWork is how many multiply-adds of a tile cost as much as one through an index.
	indexedWork = 8
	// A lane gets at least laneWork multiply-adds, about 15 µs, and laneRows rows.
	maxLanes, laneWork, laneRows = 32, 1 << 18, 40
)

// A lane is the scratch of one thread at work on some rows of a panel. Which lane computes a row
// never changes its bits, so their number may follow the threads.
type lane struct {
	scaled, packed []float64
	// Where the columns and rows of an update are in the panel that it goes to.
	columns, rows []int32
	tile          simd.Tile
	product       [tileRows * tileCols]float64
}

// newLane makes room for supernodes up to the given size.
func newLane(width, height int) lane {
	scaled := (width + tileCols) * (width + 1)
	room, places := dense.Alloc(scaled+(min(height, chunkRows)+tileCols)*(width+1)+8), make(stock, width+height)
	scaled = (scaled + 7) &^ 7
	return lane{scaled: room[:scaled], packed: room[scaled:], columns: places.take(width), rows: places}
}

// lanesFor returns how many lanes should share the given work over the given rows.
func (f *part) lanesFor(work, rows int) int {
	lanes := min(len(f.lanes), work/laneWork, rows/laneRows)
	return 1 << (bits.Len(uint(lanes|1)) - 1)
}

// stripRows returns the height of the next tile when so many rows are left.
func stripRows(left, most int) int { return min(most, 1<<(bits.Len(uint(left))-1)) }
