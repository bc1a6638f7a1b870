"""Makes the files of containers.sh, and times h5py and zarr on them."""

import itertools
import os
import sys
import time
import zlib

import h5py
import numpy as np
import scipy.ndimage
import zarr

SIDE, CHUNK = 2000, 128


def texture(side):
    noise = np.random.default_rng(1).normal(size=(side,) * 3).astype("f4")
    return scipy.ndimage.gaussian_filter(noise, 3, mode="wrap")


def huge():
    """Every chunk is stored, and all are the same labels. Prints a chunk's bytes in each format."""
    block = (texture(CHUNK) > 0).astype("u1")
    places = list(itertools.product(range(-(-SIDE // CHUNK)), repeat=3))
    options = {"shape": (SIDE,) * 3, "dtype": "u1", "chunks": block.shape}
    packed = zlib.compress(block.tobytes())
    with h5py.File("huge.h5", "w") as file:
        array = file.create_dataset("scan", compression="gzip", **options)
        for place in places:
            array.id.write_direct_chunk(tuple(CHUNK * index for index in place), packed)
    zarr.create_array("huge.zarr", zarr_format=2, **options)[:CHUNK, :CHUNK, :CHUNK] = block
    for place in places[1:]:
        os.link("huge.zarr/0.0.0", "huge.zarr/" + ".".join(map(str, place)))
    within = np.arange(850, 1050) % CHUNK
    block[np.ix_(within, within, within)].tofile("expected.raw")
    print(len(packed), os.path.getsize("huge.zarr/0.0.0"))


def whole():
    """A noisy grey scan of 384^3."""
    grey = np.tile(np.tanh(100 * texture(128)), (3, 3, 3)) * 8000 + 20000
    grey = (grey + 300 * np.random.default_rng(2).standard_normal(grey.shape, "f4")).astype("u2")
    for name, options in {
        "plain": {},
        "chunks": {"chunks": (64, 64, 64)},
        "gzip": {"chunks": (64, 64, 64), "compression": 1, "shuffle": True},
        "slices": {"chunks": (1, 384, 384), "compression": 1},
        "lzf": {"chunks": True, "compression": "lzf", "shuffle": True},
    }.items():
        with h5py.File(f"{name}.h5", "w") as file:
            file.create_dataset("scan", data=grey, **options)
    zarr.create_array("shards.zarr", data=grey, chunks=(64,) * 3, shards=(192,) * 3)
    print(grey.sum(dtype="u8"))


def read(name):
    """The best of five, without Python's start: seconds, and those of the processor."""
    times = []
    for _ in range(5):
        start = time.perf_counter(), time.process_time()
        (zarr.open(name) if name.endswith(".zarr") else h5py.File(name)["scan"])[...]
        times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    print(*(f"{min(each):.4f}" for each in zip(*times)))


globals()[sys.argv[1]](*sys.argv[2:])
