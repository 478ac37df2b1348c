package group_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/spida-solver/spida/internal/machine/group"
	"github.com/spida-solver/spida/internal/testkit/grouptest"
)

func TestAgreeSpreadsTheFirstError(t *testing.T) {
	grouptest.Run(3, func(g group.Group) {
		if err := group.Agree(g, nil); err != nil {
			t.Errorf("rank %d got %v from nothing", g.Rank(), err)
		}
		var err error
		if g.Rank() > 0 {
			err = fmt.Errorf("trouble on %d", g.Rank())
		}
		if err = group.Agree(g, err); !group.IsAgreed(err) || err.Error() != "trouble on 1" {
			t.Errorf("rank %d got %v", g.Rank(), err)
		}
	})
}

func TestSharesAddUp(t *testing.T) {
	grouptest.Run(3, func(g group.Group) {
		lo, hi := group.Share(g, 8)
		if counts := group.Counts(g, hi-lo); !slices.Equal(counts, []int{2, 3, 3}) {
			t.Errorf("rank %d sees the shares %v", g.Rank(), counts)
		}
	})
}
