package cli

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

// TestMessagesNameFlagsThatWork follows the first advice in the message about each unclear table.
func TestMessagesNameFlagsThatWork(t *testing.T) {
	advice := regexp.MustCompile(`(--[a-z-]+) (t\.csv=\w+)`)
	for _, c := range []struct {
		text  string
		value float64
	}{
		{"0,1,2\n7,8,9\n", 7},
		{"id,a\n17,1\n4,2\n", 2},
		{"1,234;2000\n", 1234},
		{"who,a\nx,1\ny,2\nTotal,3\n", 2},
		{"a,sex,b\n5,f,6\n3,m,4\n", 5},
		{"Sales, north\n4,5,6\n", 4},
		{"3,05\n4,5\n", 4.5},
	} {
		path := tempFile(t, "t.csv", c.text)
		refusal := execute(t, "game", path)
		flag := advice.FindStringSubmatch(refusal.stderr)
		if flag == nil || refusal.exitCode != exitBadInput {
			t.Fatalf("%q: %+v", c.text, refusal)
		}
		for _, value := range []string{flag[2], strings.TrimPrefix(flag[2], "t.csv=")} {
			if got := solveJSON(t, exitOK, "game", path, flag[1], value)["value"].(float64); math.Abs(got-c.value) > 1e-6 {
				t.Errorf("%q with %s: value %v, want %v", c.text, flag[0], got, c.value)
			}
		}
	}
}

func TestTableFlagsAreChecked(t *testing.T) {
	path := tempFile(t, "t.csv", "0,1,2\n7,8,9\n")
	execute(t, "game", path, "--header", "maybe").wantFailure(t, exitBadUsage, "no, yes")
	execute(t, "game", path, "--encoding", "klingon").wantFailure(t, exitBadUsage, "unknown encoding")
	execute(t, "game", path, "--header", "typo.csv=yes").wantFailure(t, exitBadUsage, "typo.csv")
	if got := solveJSON(t, exitOK, "game", path, "--header", path+"=yes", "--header", "no"); len(got["row"].([]any)) != 1 {
		t.Errorf("the flag for one file did not win: %v", got)
	}
}
