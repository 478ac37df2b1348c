package array

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func runPeer(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("runs another program")
	}
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
	return string(output)
}

// checkFolder reads files named KIND_SHAPE_STORAGE_WHAT.EXTENSION.
func checkFolder(t *testing.T, dir string, atLeast int) {
	t.Helper()
	files, _ := os.ReadDir(dir)
	if len(files) < atLeast {
		t.Fatalf("the peer wrote %d files", len(files))
	}
	for _, file := range files {
		parts := strings.Split(file.Name(), "_")
		var shape []int
		for side := range strings.SplitSeq(parts[1], "x") {
			n, _ := strconv.Atoi(side)
			shape = append(shape, n)
		}
		checkRead(t, filepath.Join(dir, file.Name()), pattern(shape, parts[0]), parts[2] == "sparse")
	}
}

// writeFolder writes the pattern in each format that can hold it, and returns how many files that is.
func writeFolder(t *testing.T, dir string, extensions ...string) (count int) {
	t.Helper()
	for _, kind := range []string{"real", "complex"} {
		for name, shape := range map[string][]int{"5x7": {5, 7}, "6": {6}, "3x4x2": {3, 4, 2}} {
			for _, extension := range extensions {
				path := filepath.Join(dir, kind+"_"+name+"_"+extension)
				if CheckOutput(path, shape) != nil {
					continue
				}
				if err := Write(path, "A", pattern(shape, kind), nil); err != nil {
					t.Fatal(err)
				}
				count++
			}
		}
	}
	return count
}

func TestReadingSciPy(t *testing.T) {
	dir := t.TempDir()
	runPeer(t, "testdata", testenv.Python(t), "peer.py", "write", dir)
	checkFolder(t, dir, 120)
}

func TestSciPyReadsOurs(t *testing.T) {
	dir := t.TempDir()
	count := writeFolder(t, dir, ".npy", ".npz", ".mat", ".mtx", ".csv", ".tsv", ".txt", ".csv.gz")
	if output := runPeer(t, "testdata", testenv.Python(t), "peer.py", "check", dir); strings.Count(output, "\n") != count {
		t.Errorf("of %d files, SciPy checked:\n%s", count, output)
	}
}

const octavePattern = `
function a = pattern(shape, kind)
  k = permute(reshape(0:prod(shape)-1, fliplr(shape)), numel(shape):-1:1);
  a = (mod(k, 3) ~= 1) .* (mod(k, 100) + 1);
  if ~strcmp(kind, 'whole'), a = a / -4; end
  if strcmp(kind, 'complex'), a = a + 1i * mod(k, 4); end
end
`

func runOctave(t *testing.T, dir, script string) {
	t.Helper()
	runPeer(t, dir, testenv.Program(t, "octave"), "--no-gui", "--norc", "--no-history", writeFile(t, "peer.m", "1;"+octavePattern+script))
}

func TestReadingOctave(t *testing.T) {
	dir, others := t.TempDir(), t.TempDir()
	runOctave(t, dir, fmt.Sprintf(`
for kind = {'real', 'complex'}
  for version = {'-v6', '-v7'}
    name = @(middle) [kind{1} middle version{1} '.mat'];
    A = pattern([5 7], kind{1});   save(version{1}, name('_5x7_dense_'), 'A');
    P.note = {1}; P.inner.A = A;   save(version{1}, name('_5x7_dense_struct'), 'P');
    A = sparse(A);                 save(version{1}, name('_5x7_sparse_'), 'A');
    A = single(full(A));           save(version{1}, name('_5x7_dense_single'), 'A');
    A = pattern([3 4 2], kind{1}); save(version{1}, name('_3x4x2_dense_'), 'A');
  end
  A = pattern([5 7], kind{1}); save('-v4', [kind{1} '_5x7_dense_v4.mat'], 'A');
  A = sparse(A);               save('-v4', [kind{1} '_5x7_sparse_v4.mat'], 'A');
  csvwrite([kind{1} '_5x7_dense_.csv'], pattern([5 7], kind{1}));
end
A = pattern([5 7], 'real'); save('-ascii', 'real_5x7_dense_ascii.mat', 'A');
A = int16(pattern([5 7], 'whole')); save('-v7', 'whole_5x7_dense_.mat', 'A');
cd('%s');
A = [true false; true true]; S = sparse(A); c = {1}; save('-v7', 'mixed.mat', 'A', 'S', 'c');
A = [1 2]; save('-text', 'text.mat', 'A');
`, others))
	checkFolder(t, dir, 24)
	logical := &Array{Shape: []int{2, 2}, Data: []float64{1, 0, 1, 1}}
	checkRead(t, filepath.Join(others, "mixed.mat:A"), logical, false)
	checkRead(t, filepath.Join(others, "mixed.mat:S"), logical, true)
	wantError(t, filepath.Join(others, "mixed.mat:c"), "c is not a numeric array")
	wantError(t, filepath.Join(others, "text.mat"), "-v7")
}

func TestOctaveReadsOurs(t *testing.T) {
	dir := t.TempDir()
	writeFolder(t, dir, ".mat", ".csv")
	runOctave(t, dir, `
for kind = {'real', 'complex'}
  assert(load([kind{1} '_5x7_.mat']).A, pattern([5 7], kind{1}));
  assert(load([kind{1} '_6_.mat']).A, pattern([6 1], kind{1}));
  assert(load([kind{1} '_3x4x2_.mat']).A, pattern([3 4 2], kind{1}));
  assert(csvread([kind{1} '_5x7_.csv']), pattern([5 7], kind{1}));
end
`)
}
