// Package promise holds what the project offers to the lists, in the folder api, of what releases have offered.
package promise

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Hold fails for each line of the file that is not among those offered now. With SPIDA_PROMISE set,
// as before a release, it adds the new ones to the file. Nothing ever takes a line out.
func Hold(t *testing.T, path string, offered []string) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("%s promises what is gone or has changed: %s", path, line)
		}
	}
	if os.Getenv("SPIDA_PROMISE") != "" {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, offered))))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
