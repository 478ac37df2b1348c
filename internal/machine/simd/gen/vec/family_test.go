package vec

import (
	"testing"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
)

func TestAVX2RoutineMayNotNeedAVX512(t *testing.T) {
	keepAlive := func(n int) func(k *Kernel) {
		return func(k *Kernel) { k.NewSum(n).Total() }
	}
	for name, c := range map[string]struct {
		describe func(k *Kernel)
		allowed  bool
	}{
		"16 registers":      {keepAlive(16), true},
		"17 registers":      {keepAlive(17), false},
		"a wide register":   {func(k *Kernel) { k.Wide = true; k.Zero() }, false},
		"an EVEX operation": {func(k *Kernel) { k.Asm.VRCP14PD(k.Zero(), k.New()) }, false},
	} {
		asm := build.NewContext()
		asm.Function("kernel")
		c.describe(&Kernel{Asm: asm, Width: 4, size: 8})
		asm.RET()
		file, err := asm.Result()
		if err != nil {
			t.Fatal(err)
		}
		if err := pass.Compile.Execute(file); err != nil {
			t.Fatal(err)
		}
		if err := needsOnlyAVX2(file.Functions()[0]); (err == nil) != c.allowed {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
