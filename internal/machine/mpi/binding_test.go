//go:build mpi

package mpi_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/spida-solver/spida/internal/cli"
	"github.com/spida-solver/spida/internal/machine/mpi"
	"github.com/spida-solver/spida/internal/testkit/clitest"
	"github.com/spida-solver/spida/internal/testkit/testenv"
)

func TestMain(m *testing.M) {
	clitest.Main(m, func() int {
		if os.Args[1] == "collectives" {
			return collectives()
		}
		return cli.Main()
	})
}

const (
	sharedMemory = "self,vader"
	loopback     = "self,tcp"
)

// mpirun returns a launcher that stays on this machine.
func mpirun(t *testing.T, ranks int, transport string) []string {
	return []string{
		testenv.Program(t, "mpirun"), "--quiet", "--allow-run-as-root", "--oversubscribe", "-np", strconv.Itoa(ranks),
		"--mca", "oob_tcp_if_include", "lo", "--mca", "btl_tcp_if_include", "lo", "--mca", "pml", "ob1", "--mca", "btl", transport,
		"--mca", "mpi_yield_when_idle", "1",
	}
}

// collectives prints what each rank gets from each operation.
func collectives() int {
	world, err := mpi.Start()
	if err != nil {
		return 1
	}
	rank := float64(world.Rank())
	sums, maxima, data := []float64{rank, 0.5}, []float64{rank, -1 - rank, rank - 1, math.Sqrt(math.Abs(rank-1) - 1)}, []byte{byte(rank)}
	world.Sum(sums)
	world.Sum(nil)
	world.Max(maxima)
	world.Broadcast(data, 2)
	fmt.Println(sums, maxima, data[0])
	if !world.Meet(false) || world.Finish(nil) != nil {
		return 1
	}
	return 0
}

func TestCollectives(t *testing.T) {
	p := clitest.Start(t, mpirun(t, 3, sharedMemory), "collectives")
	if p.ExitCode() != 0 || p.Stdout.String() != strings.Repeat("[3 1.5] [2 -1 1 NaN] 2\n", 3) {
		t.Errorf("exit code %d\n%s%s", p.ExitCode(), &p.Stdout, &p.Stderr)
	}
}

func TestRanksAgreeWithOneProcess(t *testing.T) {
	jobs := clitest.Jobs(t)
	for name, tolerance := range map[string]float64{"bp": 1e-8, "lasso": 1e-8, "rpca": 1e-4, "lp": 1e-6} {
		t.Run(name, func(t *testing.T) {
			args, output := jobs[name].With(t)
			want := clitest.Start(t, nil, args...).Summary()
			size := len(clitest.Read(t, output))
			for _, launcher := range [][]string{mpirun(t, 1, sharedMemory), mpirun(t, 2, sharedMemory), mpirun(t, 3, sharedMemory), mpirun(t, 2, loopback)} {
				args, output := jobs[name].With(t)
				p := clitest.Start(t, launcher, args...)
				got := p.Summary()
				if got.Status != "optimal" || p.ExitCode() != 0 || math.Abs(got.Objective-want.Objective) > 2*tolerance*math.Abs(want.Objective) {
					t.Errorf("%v: %+v, want %+v\n%s", launcher, got, want, &p.Stderr)
				}
				if written := len(clitest.Read(t, output)); name != "lp" && written != size {
					t.Errorf("%v: the output has %d bytes, want %d", launcher, written, size)
				}
			}
		})
	}
}

func TestRanksStopTogetherAtALimit(t *testing.T) {
	args, _ := clitest.Jobs(t)["lp"].With(t, "--time-limit", "1ms")
	if p := clitest.Start(t, mpirun(t, 3, sharedMemory), args...); p.Summary().Status != "time_limit" || p.ExitCode() != 3 {
		t.Errorf("exit code %d\n%s%s", p.ExitCode(), &p.Stdout, &p.Stderr)
	}
}

func TestALogHoldsNoColourCodes(t *testing.T) {
	t.Setenv("TERM", "xterm")
	t.Setenv("NO_COLOR", "")
	args, _ := clitest.Jobs(t)["lasso"].With(t, "--json=false")
	if p := clitest.Start(t, mpirun(t, 2, sharedMemory), args...); p.ExitCode() != 0 || !strings.Contains(p.Stdout.String(), " optimal:") {
		t.Errorf("exit code %d\n%q\n%s", p.ExitCode(), &p.Stdout, &p.Stderr)
	}
}

func TestAnErrorGivesOneMessage(t *testing.T) {
	lasso, _ := clitest.Jobs(t)["lasso"].With(t)
	onlyRank1 := func(script string) []string {
		return append(mpirun(t, 3, sharedMemory), "sh", "-c", `[ "$OMPI_COMM_WORLD_RANK" = 1 ] && `+script+`; exec "$@"`, "sh")
	}
	for name, c := range map[string]struct {
		launcher, args []string
		exitCode       int
		want           string
	}{
		"on all ranks":       {mpirun(t, 3, sharedMemory), []string{"bp", "absent.npy", "b.npy"}, 1, "absent.npy"},
		"of usage":           {mpirun(t, 2, sharedMemory), []string{"denoise", "photo.png"}, 2, "runs on one process"},
		"in one rank's file": {onlyRank1(`set -- "$1" "$2" absent.npy "$4" "$5" "$6" "$7" "$8" "$9"`), lasso, 1, "absent.npy"},
		"that the rest miss": {onlyRank1(`set -- "$@" --no-such-flag`), lasso, 2, "rank 1: unknown flag"},
	} {
		p := clitest.Start(t, c.launcher, c.args...)
		if code, message := p.ExitCode(), p.Stderr.String(); code != c.exitCode || strings.Count(message, "spida:") != 1 || !strings.Contains(message, c.want) {
			t.Errorf("an error %s: exit code %d\n%s", name, code, message)
		}
	}
}

func TestJobResumesAfterAKilledRank(t *testing.T) {
	job, checkpoint := clitest.Jobs(t)["lp"], filepath.Join(t.TempDir(), "run.ckpt")
	launcher := mpirun(t, 2, sharedMemory)
	args, unbroken := job.With(t)
	whole := clitest.Start(t, launcher, args...).Summary()

	args, output := job.With(t, "--checkpoint", checkpoint)
	p := clitest.Start(t, launcher, append(args, "--checkpoint-every", "1ns")...)
	p.AwaitFile(checkpoint)
	child, err := exec.CommandContext(t.Context(), testenv.Program(t, "pgrep"), "-n", "-P", strconv.Itoa(p.Process.Pid)).Output()
	pid, _ := strconv.Atoi(strings.TrimSpace(string(child)))
	if err != nil || pid == 0 || syscall.Kill(pid, syscall.SIGKILL) != nil || p.ExitCode() == 0 {
		t.Fatalf("no rank was killed: %v\n%s%s", err, &p.Stdout, &p.Stderr)
	}
	resumed := clitest.Start(t, launcher, append(args, "--resume", checkpoint)...).Summary()
	if resumed.Iterations != whole.Iterations || !slices.Equal(clitest.Read(t, output), clitest.Read(t, unbroken)) {
		t.Errorf("the resumed job gives %+v and other bits than the unbroken %+v", resumed, whole)
	}
}
