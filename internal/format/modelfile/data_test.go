package modelfile

import (
	"path/filepath"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func TestPublicSetsRead(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads 185 models")
	}
	for _, set := range []string{"qp", "conic", "sdp"} {
		paths, _ := filepath.Glob(filepath.Join(testenv.Data(t, set), "*.gz"))
		if len(paths) == 0 {
			t.Errorf("%s has no models", set)
		}
		for _, path := range paths {
			m, err := Read(path)
			if err != nil {
				t.Fatal(err)
			}
			translation, err := m.Conic()
			if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			if p := translation.Problem; len(p.Cones)+len(p.P.Values) == 0 {
				t.Errorf("%s is read as linear", path)
			}
		}
	}
}
