package binding

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

const long = 60 // seconds

func denseInput(name string, data []float64, shape ...int) Input {
	return Input{Name: name, Data: data, Shape: shape}
}

// doubling starts the lasso of A = 2I, as an operator. Its solution is (1.25, 0).
func doubling(options string) Handle {
	return Start("lasso", options, []Input{{Name: "A", Shape: []int{2, 2}, Operator: true}, denseInput("b", []float64{3, 0.1}, 2)})
}

func TestProductsAndProgressComeAsEvents(t *testing.T) {
	h, x, seen := doubling(`{"lam": 1, "progress": true}`), make([]float64, 2), map[Event]bool{}
	for event := Running; event != Done; seen[event] = true {
		switch event = h.Wait(long); event {
		case Failed:
			t.Fatal(h.Text())
		case Product:
			if h.Answer(x[:1]) || h.Wait(0) != Product {
				t.Fatal("a short answer was taken")
			}
			if !h.Read("x", x) || !h.Answer([]float64{2 * x[0], 2 * x[1]}) {
				t.Fatal("the product was refused")
			}
		}
	}
	if !h.Read("x", x) || math.Abs(x[0]-1.25) > 1e-7 || x[1] != 0 || !seen[Progress] || h.Read("x", x[:1]) {
		t.Errorf("x is %v, after the events %v: %s", x, seen, h.Text())
	}
	if !h.Free(long) || h.Wait(0) != Failed {
		t.Error("the call is not freed")
	}
}

func TestFreeEndsASolveThatAwaitsAnAnswer(t *testing.T) {
	if h := doubling(`{"lam": 1}`); h.Wait(long) != Product || !h.Free(long) {
		t.Error("the solve did not end")
	}
}

func TestFaultsAreNamed(t *testing.T) {
	a, b := denseInput("A", []float64{1, 2}, 1, 2), denseInput("b", []float64{1}, 1)
	outside := Input{Name: "A", Shape: []int{1, 2}, Sparse: true, Start: []int{0, 1}, Index: []int32{7}, Data: []float64{1}}
	for _, c := range []struct {
		model, options, want string
		inputs               []Input
	}{
		{"simplex", "", "no model", nil},
		{"lasso", "[", "not a JSON object", nil},
		{"basis_pursuit", "", "b is missing", []Input{a}},
		{"basis_pursuit", `{"sgima": 1}`, "no option sgima", []Input{a, b}},
		{"basis_pursuit", `{"tol": "low"}`, "must be a number", []Input{a, b}},
		{"basis_pursuit", "", "but 2 numbers", []Input{denseInput("A", a.Data, 3, 2), b}},
		{"basis_pursuit", "", "column 7", []Input{outside, b}},
		{"conic", `{"nonneg": 1, "exp": 1e12}`, "the cones have", []Input{a, b, denseInput("c", a.Data, 2)}},
	} {
		if h := Start(c.model, c.options, c.inputs); h.Wait(long) != Failed || !strings.Contains(h.Text(), c.want) || !h.Free(long) {
			t.Errorf("got %s, want %q", h.Text(), c.want)
		}
	}
}

// FuzzRequests gives every model any options, and arrays of any form under all the usual names.
func FuzzRequests(f *testing.F) {
	f.Add(`{"lam": 1}`, "A b", []byte{2, 2, 2, 0, 1, 2, 0})
	f.Add(`{"nonneg": 2}`, "A b c", []byte{2, 2, 2, 1, 1, 2, 0, 1, 2, 0})
	f.Add(`{"psf": "box:2"}`, "image", []byte{3, 1, 3, 3, 0})
	f.Add(`{"alphas": 2}`, "X y", []byte{2, 0, 2, 0, 0, 0})
	f.Fuzz(func(t *testing.T, text, names string, forms []byte) {
		var options map[string]any
		if json.Unmarshal([]byte(text), &options) != nil || options == nil {
			return
		}
		options["max_iter"], options["checkpoint"], options["resume"], options["path"], options["text"], options["progress"] = 3, nil, nil, nil, nil, nil
		next := func() (v int) {
			if len(forms) > 0 {
				v, forms = int(forms[0]%5), forms[1:]
			}
			return v
		}
		var inputs []Input
		for name := range strings.FieldsSeq(names) {
			in, size := Input{Name: name}, 1
			for range next() {
				in.Shape = append(in.Shape, next())
				size *= in.Shape[len(in.Shape)-1]
			}
			form := next()
			in.ByColumns, in.Complex, in.Sparse = form&1 != 0, form&2 != 0, form&4 != 0
			for k := range size * in.width() {
				in.Data = append(in.Data, float64(k%3))
			}
			inputs = append(inputs, in)
		}
		encoded, _ := json.Marshal(options)
		for model := range models {
			h := Start(model, string(encoded), slices.Clone(inputs))
			if event := h.Wait(long); event == Running || strings.Contains(h.Text(), `"kind":"internal"`) {
				t.Errorf("%s: %s", model, h.Text())
			}
			h.Free(long)
		}
	})
}
