package number

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func checkAgainstStrconv(t *testing.T, text string) {
	t.Helper()
	want, _ := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(text), 64)
	if got, n := Prefix([]byte(text), '.'); n != len(text) || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("Prefix(%q) = %v, %d; want %v", text, got, n, want)
	}
}

func TestRandomNumbersRoundAsInStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rounds := 50000
	if testing.Short() {
		rounds = 5000
	}
	for range rounds {
		v := random.NormFloat64() * math.Pow(10, 40*random.NormFloat64())
		checkAgainstStrconv(t, strconv.FormatFloat(v, 'e', random.IntN(20), 64))
		checkAgainstStrconv(t, string(Append(nil, v)))
		// An odd integer of 54 bits lies halfway between two floats.
		checkAgainstStrconv(t, strconv.FormatUint(1<<53|random.Uint64()>>11|1, 10)+".00")
		if got, _ := Parse(Append(nil, v)); got != v {
			t.Fatalf("%v reads back as %v", v, got)
		}
	}
}

func FuzzPrefix(f *testing.F) {
	for _, seed := range []string{
		"", "-", ".", "-0", "+.5e", "1.e-3x", "1D+03", "1e99999999999999999999", "0e18446744073709551617", "4.9e-324",
		"0.000000000000000000001234567890123456789", "18446744073709551616", "9007199254740993", "0.99999999999999999",
	} {
		f.Add(seed)
	}
	syntax := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?`)
	f.Fuzz(func(t *testing.T, text string) {
		want := syntax.FindString(text)
		if _, n := Prefix([]byte(text), '.'); n != len(want) {
			t.Fatalf("Prefix(%q) has length %d, want %d", text, n, len(want))
		}
		checkAgainstStrconv(t, want)
	})
}
