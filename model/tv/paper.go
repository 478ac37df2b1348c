package tv

import (
	"context"
	"fmt"
	"time"

	"github.com/spida-solver/spida"
)

// The paper's two forms of SPIDA for images.
const (
	// SPIDAI has Euclidean kernels, and solves its x-step by projected Barzilai-Borwein steps.
	SPIDAI spida.Method = "spida-i"
	// SPIDAII linearises the data term, so that its x-step is a projection on the box.
	SPIDAII spida.Method = "spida-ii"
)

const paperMethods = "spida-i, spida-ii, pdhg, grpda"

func solvePaper(_ context.Context, _ *model, _ Image, settings spida.Settings, _ time.Time) (Image, spida.Summary, error) {
	return Image{}, spida.Summary{}, fmt.Errorf("unknown method %q", settings.Method)
}
