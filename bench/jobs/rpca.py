"""Robust PCA: the race with PyRPCA and SPORCO, recovery, memory, scaling, MPI and the step's floor."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Figure, Floor, Race, Row, job, timed
from jobs.images import opencv_example

Array = NDArray[np.float64]

TOLERANCE = 1e-4
# A duality gap proves the optimum to lie between this and 1118.432.
LOBBY_OPTIMUM = 1118.417
PAPER_SIZES = ((256, 13), (512, 26), (1024, 51), (2048, 102), (2560, 128))


def synthetic(n: int, rank: int) -> tuple[Array, Array]:
    """Returns H and X of the paper's problem: a tenth of the entries are off by up to 50."""
    random = np.random.default_rng(n)
    low_rank = random.standard_normal((n, rank)) @ random.standard_normal((rank, n))
    h = low_rank.copy()
    h.flat[random.choice(n * n, n * n // 10, replace=False)] += random.uniform(-50, 50, n * n // 10)
    return h, low_rank


def lobby(bench: Bench, name: str = "lobby") -> Array:
    from PIL import Image

    frames = [np.asarray(Image.open(path)).ravel() for path in sorted(bench.data(f"video/{name}").glob("*.png"))]
    return np.stack(frames, axis=1) / 255.0


def decoded(path: Path) -> Array:
    """Returns up to 200 frames of a video as columns, in grey and at 192×144."""
    options = ("-frames:v", "200", "-fps_mode", "passthrough", "-vf", "scale=192:144:flags=area", "-pix_fmt", "gray")
    command = ("ffmpeg", "-v", "error", "-i", str(path), *options, "-f", "rawvideo", "-")
    pixels = np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout, np.uint8)
    return pixels.reshape(-1, 192 * 144).T / 255.0


def drawn_clip(pixels: int, noise: float = 0, frames: int = 200) -> Array:
    """Returns a scene under three slowly changing lights, with sensor noise and a block that crosses it."""
    random = np.random.default_rng(0)
    time = np.linspace(0, 1, frames)
    lights = np.stack([np.full(frames, 0.6), 0.1 * np.sin(3 * time), 0.05 * np.cos(11 * time)])
    h: Array = random.random((pixels, 3)) @ lights + random.normal(0, noise, (pixels, frames))
    block = pixels // 25
    for frame in range(frames):
        start = (pixels - block) * frame // frames
        h[start : start + block, frame] = random.random(block)
    return h


def objective(h: Array, low_rank: Array) -> float:
    """Returns the objective at the feasible point (X, H - X)."""
    return float(np.linalg.norm(low_rank, "nuc") + np.abs(h - low_rank).sum() / np.sqrt(max(h.shape)))


def pyrpca(path: Path) -> Array:
    """Stops at 1e-5, the loosest power of ten that loses no accuracy here. The default, 1e-7, is slower."""
    from pyrpca import rpca_pcp_ialm

    h = np.load(path)
    rpca_pcp_ialm(h[:64, :64], 0.125, verbose=False)
    with timed():
        low_rank, _ = rpca_pcp_ialm(h, max(h.shape) ** -0.5, tol=1e-5, verbose=False)
    return np.asarray(low_rank)


def sporco(path: Path) -> Array:
    """Stops by its default rule, and skips the statistics that it would work out at each step."""
    from sporco.admm.rpca import RobustPCA

    h = np.load(path)
    with timed():
        low_rank, _ = RobustPCA(h, max(h.shape) ** -0.5, RobustPCA.Options({"FastSolve": True})).solve()
    return np.asarray(low_rank)


def race(bench: Bench, case: str, h: Array, optimum: float, target: float) -> Iterator[Row]:
    path, output = bench.save("H.npy", h), bench.path("X.npy")
    peers = {"PyRPCA": bench.peer(pyrpca, path), "SPORCO": bench.peer(sporco, path)}
    errors = {name: objective(h, run.value) / optimum - 1 for name, run in peers.items()}
    faster = min(peers, key=lambda name: peers[name].seconds)
    ours = bench.spida("rpca", path, "--low-rank", output)
    error = objective(h, np.load(output)) / optimum - 1
    for name, peer in peers.items():
        goal = target if name == faster else None
        yield Race(case, ours, name, peer, "objective", error, errors[name], TOLERANCE, goal)


@job
def rpca_lobby(bench: Bench) -> Iterator[Row]:
    """Robust PCA of a video"""
    yield from race(bench, "lobby, 20480×200", lobby(bench), LOBBY_OPTIMUM, target=20)


@job
def rpca_clips(bench: Bench) -> Iterator[Row]:
    """Robust PCA of real clips, whose noise and changing light give X a high rank"""
    clips = {
        "shop": decoded(bench.data("video/shop.avi")),
        "lobby_switch": lobby(bench, "lobby_switch"),
        "vtest": decoded(opencv_example("vtest.avi")),
    }
    ratios = []
    for name, h in clips.items():
        path, output = bench.save("H.npy", h), bench.path("X.npy")
        peer, ours = bench.peer(pyrpca, path), bench.spida("rpca", path, "--low-rank", output)
        # The optimum is unknown, so both objectives are held against the bound that spida proves.
        error, peer_error = (1 - ours.value["bound"] / objective(h, x) for x in (np.load(output), peer.value))
        case = f"{name}, {h.shape[0]}×{h.shape[1]}, rank {ours.value['rank']}, {ours.value['iterations']} steps"
        yield Race(case, ours, "PyRPCA", peer, "over the bound", error, peer_error, TOLERANCE)
        ratios.append(peer.seconds / ours.seconds)
    yield Figure("speed over PyRPCA's, geometric mean", float(np.exp(np.log(ratios).mean())), "×", at_least=12)


@job
def rpca_synthetic(bench: Bench) -> Iterator[Row]:
    """Robust PCA of the paper's synthetic problem"""
    h, low_rank = synthetic(1024, 51)
    yield from race(bench, "1024×1024, rank 51", h, objective(h, low_rank), target=50)


@job
def rpca_recovery(bench: Bench) -> Iterator[Row]:
    """Robust PCA: recovery at the paper's sizes"""
    for n, rank in PAPER_SIZES:
        h, low_rank = synthetic(n, rank)
        output = bench.path("X.npy")
        run = bench.spida("rpca", bench.save("H.npy", h), "--low-rank", output, repeats=1)
        error = float(np.linalg.norm(np.load(output) - low_rank) / np.linalg.norm(low_rank))
        yield Figure(f"n = {n}: rank", run.value["rank"], at_least=rank, at_most=rank)
        yield Figure(f"n = {n}: relative error in X", error, at_most=TOLERANCE)
        yield Figure(f"n = {n}: time for {run.value['iterations']} steps", run.seconds, "s")


@job
def rpca_scaling(bench: Bench) -> Iterator[Row]:
    """Robust PCA: memory, and time against size, on a drawn clip of 200 frames"""
    h = drawn_clip(81920)
    outputs = ("--low-rank", bench.path("X.npy"), "--sparse", bench.path("Z.npy"))
    tall = bench.spida("rpca", bench.save("H.npy", h), *outputs)
    wide = bench.spida("rpca", bench.save("H.npy", np.ascontiguousarray(h.T)))
    small = bench.spida("rpca", bench.save("H.npy", drawn_clip(8192)))
    yield Figure(f"81920 pixels: time for {tall.value['iterations']} steps", tall.seconds, "s")
    yield Figure("81920 pixels: peak memory over the float64 matrix", tall.peak_bytes / h.nbytes, "×", at_most=5)
    yield Figure("81920 pixels: time, wide over tall", wide.seconds / tall.seconds, "×", at_most=1.25)
    yield Figure(f"8192 pixels: time for {small.value['iterations']} steps", small.seconds, "s")
    yield Figure("time, 81920 pixels over 8192", tall.seconds / small.seconds, "×", at_most=13)


@job
def rpca_noisy(bench: Bench) -> Iterator[Row]:
    """Robust PCA: a drawn clip of 81920×200 whose sensor noise gives X a high rank"""
    h = drawn_clip(81920, noise=0.005)
    outputs = ("--low-rank", bench.path("X.npy"), "--sparse", bench.path("Z.npy"))
    run = bench.spida("rpca", bench.save("H.npy", h), *outputs, repeats=1)
    yield Figure(f"time for {run.value['iterations']} steps, to rank {run.value['rank']}", run.seconds, "s")
    yield Figure("peak memory over the float64 matrix", run.peak_bytes / h.nbytes, "×", at_most=5)


@job
def rpca_mpi(bench: Bench) -> Iterator[Row]:
    """Robust PCA on MPI: eight copies of lobby, 163840×200, one thread a rank"""
    outputs = ("--low-rank", bench.path("X.npy"), "--sparse", bench.path("Z.npy"))
    path = bench.save("H.npy", np.tile(lobby(bench), (8, 1)))
    one, two = (bench.spida("rpca", path, *outputs, ranks=ranks) for ranks in (1, 2))
    yield Figure("time on 1 rank", one.seconds, "s")
    yield Figure("speed, 2 ranks over 1", one.seconds / two.seconds, "×", at_least=1.6)
    yield Figure("a rank's peak memory, 2 ranks over 1", two.peak_bytes / one.peak_bytes, "×", at_most=0.6)
    yield Figure("objectives' difference", abs(two.value["objective"] / one.value["objective"] - 1), at_most=TOLERANCE)


@job
def rpca_step(bench: Bench) -> Iterator[Row]:
    """Robust PCA: a step against its floor"""
    steps = bench.go_benchmark("./model/rpca", "Step", count=2)
    for name, case in (("video", "81920×200, rank 8"), ("square", "2560×2560, rank 128")):
        step = steps[f"Step/{name}"]
        # The vector units do twice as many operations in float32 as in float64.
        floor = bench.floor(bytes_moved=step["bytes"], flops=step["flops32"] / 2)
        yield Floor(case, step["seconds"], floor, "read H and M, write M, three thin products, in float32")
