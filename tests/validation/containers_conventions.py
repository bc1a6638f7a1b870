"""Mock-ups of what facilities put in HDF5, NetCDF and Zarr, and of what goes wrong with them."""

import gzip
import itertools
import json
import os
import shutil
import struct
import sys
import zlib
from pathlib import Path

import h5py
import netCDF4
import numcodecs
import numpy as np
import scipy.io
import zarr
from containers_peers import RANDOM, SHAPE, check, refused, run, sample, save_hdf5, save_zarr
from PIL import Image

VALUES = sample()


def save_tree(contents, name="a.h5"):
    """Keys are paths, or "path@attribute"."""
    with h5py.File(name, "w") as file:
        for key, value in contents.items():
            path, _, attribute = key.partition("@")
            if attribute:
                file[path or "/"].attrs[attribute] = value
            else:
                file[path] = (
                    file[value[1:]] if isinstance(value, str) and value[0] == "=" else value
                )
    return name


def save_ome(values, names, version, levels=2):
    group = zarr.open_group("a.zarr", mode="w", zarr_format=version)
    steps = {"t": 9, "c": 1, "z": 3, "y": 2, "x": 1.5}
    kinds = {"t": {"type": "time"}, "c": {"type": "channel"}}
    space = {"type": "space", "unit": "micrometer"}
    image = {"axes": [{"name": name, **kinds.get(name, space)} for name in names], "datasets": []}
    for level in range(levels):
        strides = [2**level if name in "zyx" else 1 for name in names]
        group[f"s{level}"] = values[tuple(slice(None, None, stride) for stride in strides)]
        scale = [steps[name] * stride for name, stride in zip(names, strides)]
        transformations = [{"type": "scale", "scale": scale}]
        image["datasets"].append(
            {"path": f"s{level}", "coordinateTransformations": transformations}
        )
    about = {"multiscales": [image]}
    group.attrs.update({"ome": {"version": "0.5", **about}} if version == 3 else about)
    return group


def axes():
    for order in itertools.permutations(range(3)):
        names, stored = ["zyx"[axis] for axis in order], VALUES.transpose(order)
        check(VALUES, save_zarr(stored, chunks=(5, 6, 7), dimension_names=names))
        check(VALUES, save_zarr(stored, zarr_format=2, attributes={"_ARRAY_DIMENSIONS": names}))
        check(VALUES, save_hdf5(stored, attributes={"axes": ":".join(names)}))
        tags = json.dumps({"axes": [{"key": name} for name in names]})
        check(VALUES, save_hdf5(stored, attributes={"axistags": tags}, compression="gzip"))
        check(VALUES, save_tree({"d/v": stored, "d@signal": "v", "d@axes": names}))
        with netCDF4.Dataset("a.nc", "w") as file:
            for name, side in zip(names, stored.shape):
                file.createDimension(name, side)
            file.createVariable("scan", "u2", names)[:] = stored
        check(VALUES, "a.nc")
        save_ome(stored, names, 3)
        check(VALUES, "a.zarr", voxel=(1.5, 2, 3))
    series = sample("u2", (2, 3, *SHAPE))
    for version in (2, 3):
        save_ome(series, "tczyx", version)
        refused("--frame", "a.zarr")
        refused("--channel", "a.zarr", "--frame", "1")
        refused("no frame 3", "a.zarr", "--frame", "3", "--channel", "1")
        check(series[1, 2], "a.zarr", "--frame", "2", "--channel", "3", voxel=(1.5, 2, 3))
        save_ome(series[:1, :1], "tczyx", version)
        check(series[0, 0], "a.zarr")
    check(series[1, 0], save_hdf5(series), "--frame", "2", "--channel", "1")
    check(series[0, 1], save_hdf5(series[0]), "--channel", "2")
    check(VALUES, save_hdf5(VALUES[None, ..., None]))
    field = sample("f4", (*SHAPE, 3))
    check(field, save_hdf5(field, chunks=(4, 4, 4, 2)))
    check(field[..., 1], "a.h5", "--channel", "2")
    save_ome(VALUES, "tyx", 2, levels=1)
    check(VALUES, "a.zarr", "--as-slices", "--voxel", "1um")


def sizes():
    for extra, voxel, warning in (
        ({"g/v@element_size_um": np.float32([3, 2, 1.3])}, (1.3, 2, 3), None),
        ({"g/v@voxel_size": 0.005, "g/v@voxel_size_unit": "mm"}, 5, None),
        ({"g@voxelSize": [4, 4, 4], "g@units": np.bytes_("nm")}, 0.004, None),
        ({"@pixel_size": "5.3 \u00b5m"}, 5.3, None),
        ({"@voxel_size_xyz": [1, 2, 3], "@voxel_unit": "um"}, (1, 2, 3), None),
        ({"g/voxel_size": 2e-6, "g/voxel_size@units": "m"}, 2, None),
        ({f"g/{name}_pixel_size_um": k + 1 for k, name in enumerate("xyz")}, (1, 2, 3), None),
        ({"g/v@spacing_um": [3, 2, 1]}, (1, 2, 3), "order of the array's axes"),
        ({"g/v@voxel_size": 5.3}, 0, "no known unit"),
        ({"g/v@voxel_size": "5 furlongs"}, 0, "no known unit"),
        ({"g/v@element_size_um": [1, -0.0, 1]}, 0, "impossible"),
        ({"g/x_pixel_size_um": 6.5, "g@NX_class": "NXdetector"}, 0, None),
    ):
        check(VALUES, save_tree({"g/v": VALUES, **extra}), voxel=voxel, warning=warning)
    nexus = {"d/v": VALUES, "d@signal": "v", "d@axes": list("zyx")}
    for name, side, step in zip("zyx", SHAPE, (0.3, 0.2, 0.1)):
        nexus.update({f"d/{name}": np.arange(side) * step, f"d/{name}@units": "mm"})
    check(VALUES, save_tree(nexus), voxel=(100, 200, 300))
    save_ome(VALUES, "zyx", 2)
    check(VALUES[::2, ::2, ::2], "a.zarr/s1", voxel=(3, 4, 6))
    check(VALUES[::2, ::2, ::2], "a.zarr", "--dataset", "s1", voxel=(3, 4, 6))
    check(VALUES, save_zarr(VALUES, attributes={"mean": np.nan, "voxel_size_um": 2}), voxel=2)


def choice():
    other = VALUES + 1
    check(VALUES, save_tree({"a/b/v": VALUES, "angles": np.arange(900), "matrix": np.eye(4)}))
    check(VALUES, save_tree({"v": VALUES, "photo": np.ones((900, 900, 3))}), warning="'photo'")
    check(VALUES, save_tree({"v": VALUES, "preview": VALUES[::4, ::4, ::4]}), warning="'preview'")
    save_tree({"a/grey": VALUES, "b/labels": other})
    refused("'a/grey' (37 x 23 x 19), 'b/labels' (37 x 23 x 19); pick one with --dataset", "a.h5")
    refused("no volume 'c'", "a.h5", "--dataset", "c")
    for name in ("/b/labels", "labels", "b"):
        check(other, "a.h5", "--dataset", name)
    nexus = {"e/d/v": VALUES, "e/w": other, "@default": "e", "e@default": "d", "e/d@signal": "v"}
    check(VALUES, save_tree(nexus), warning="'e/w'")
    exchange = {"exchange/data": other, "exchange/data_white": other, "exchange/theta": range(19)}
    check(other, save_tree(exchange), warning="projections")
    check(VALUES, save_tree({**exchange, "exchange_1/data": VALUES}), warning="--dataset")
    check(VALUES, save_tree({"exchange/data": VALUES}))
    tomo = {"e/i/detector/data": other, "e/data/data": "=e/i/detector/data", "e/up": "=e"}
    check(other, save_tree({**tomo, "e/definition": "NXtomo"}), warning="projections")
    check(other, save_tree({**tomo, "e/i/detector/image_key": range(19)}), warning="projections")
    check(other, save_tree({**tomo, "e/definition": "NXtomoproc"}))
    refused("no array", save_tree({"flat": VALUES.ravel()}))
    save_ome(VALUES, "zyx", 3).create_group("labels").create_group("pores")["0"] = other
    check(VALUES, "a.zarr")
    check(other, "a.zarr/labels/pores")
    shutil.rmtree("a.zarr/s0")
    refused("full size", "a.zarr")


def anu():
    for version in ("NETCDF3_CLASSIC", "NETCDF4_CLASSIC"):
        values = VALUES.copy()
        values[:, 0, 0] = 65535
        os.makedirs("tomo_nc", exist_ok=True)
        for block, start in enumerate(range(0, 19, 7)):
            part = values[start : start + 7]
            with netCDF4.Dataset(f"tomo_nc/block{block:08}.nc", "w", format=version) as file:
                file.zdim_total, file.zdim_range = 19, [start, start + len(part) - 1]
                file.voxel_size_xyz, file.voxel_unit = np.float32([0.001, 0.002, 0.003]), "mm"
                for name, side in zip("zyx", part.shape):
                    file.createDimension(f"tomo_{name}dim", side)
                file.createVariable("tomo", "i2", tuple(file.dimensions))[:] = part.view("i2")
        check(values, "tomo_nc", voxel=(1, 2, 3), warning="--outside 65535")
        check(values[7:14], "tomo_nc/block00000001.nc", warning="name its folder")
        for block, start in ((2, 14), (0, 0)):
            os.remove(f"tomo_nc/block{block:08}.nc")
            refused(f"starts at slice {start} is missing", "tomo_nc")


def elsewhere():
    os.mkdir("d")
    save_hdf5(VALUES, "d/data.h5", compression="gzip")
    link = h5py.ExternalLink("data.h5", "scan")
    save_tree({"a/v": link, "b/v": link, "mask": VALUES[0]}, "d/link.h5")
    check(VALUES, "d/link.h5")
    os.remove("d/data.h5")
    refused("data.h5", "d/link.h5")

    VALUES.tofile("d/data.raw")
    with h5py.File("d/raw.h5", "w") as file:
        file.create_dataset("v", SHAPE, "u2", external=[("data.raw", 0, h5py.h5f.UNLIMITED)])
    check(VALUES, "d/raw.h5")
    os.truncate("d/data.raw", VALUES.nbytes - 1)
    refused("cut off", "d/raw.h5")
    os.remove("d/data.raw")
    refused("missing", "d/raw.h5")

    def join(*parts):
        layout = h5py.VirtualLayout(SHAPE, "u2")
        for name, start, end in parts:
            source = h5py.VirtualSource(name, "scan", (end - start, *SHAPE[1:]))
            layout[start:end] = source if start else source[: end - start]
        with h5py.File("d/virtual.h5", "w") as file:
            file.create_virtual_dataset("v", layout)
        return "d/virtual.h5"

    def save_parts():
        save_hdf5(VALUES[:10], "d/0.h5")
        save_hdf5(VALUES[10:], "d/1.h5", compression="gzip")

    save_parts()
    holed = np.concatenate([VALUES[:10], 0 * VALUES[10:]])
    check(holed, join(("0.h5", 0, 10), ("0.h5", 0, 10)), warning="has no source")
    check(VALUES, join(("0.h5", 0, 10), ("1.h5", 10, 19)))
    for name in ("0.h5", "1.h5"):
        for spoil in (
            os.remove,
            lambda path: os.truncate(path, 3000),
            lambda path: save_hdf5(VALUES[:3], path),
            lambda path: save_tree({"renamed": VALUES}, path),
            lambda path: save_hdf5(None, path, shape=(10, *SHAPE[1:]), dtype="u2"),
        ):
            save_parts()
            spoil(f"d/{name}")
            refused(name, "d/virtual.h5")


def cut_off(path, *arguments):
    whole = Path(path).read_bytes()
    for length in sorted({0, 9, 130, len(whole) // 3, len(whole) // 2, len(whole) - 5}):
        if length < len(whole):
            Path(path).write_bytes(whole[:length])
            refused("", *(arguments or [path]))
    Path(path).write_bytes(whole)


def edit_json(path, **changes):
    Path(path).write_text(json.dumps({**json.loads(Path(path).read_text()), **changes}))


def refusals():
    cut_off(save_hdf5(VALUES))
    cut_off(save_hdf5(VALUES, compression="gzip"))
    for packed in (False, True):
        scipy.io.savemat("a.mat", {"A": VALUES}, do_compression=packed)
        cut_off("a.mat")
    with scipy.io.netcdf_file("a.nc", "w") as file:
        for name, side in zip("zyx", SHAPE):
            file.createDimension(name, side)
        file.createVariable("v", "i4", tuple("zyx"))[:] = VALUES
    cut_off("a.nc")
    Image.fromarray(sample("u1", (90, 90))).save("a.jpg")
    cut_off("a.jpg")
    for options in ({}, {"compressors": None}, {"shards": (10, 20, 40)}):
        save_zarr(VALUES, chunks=(10, 10, 20), **options)
        cut_off("a.zarr/c/1/1/0", "a.zarr")
        cut_off("a.zarr/zarr.json", "a.zarr")

    sound = Path(
        save_hdf5(VALUES[:5, :5], attributes={"title": "rock"}, compression=1)
    ).read_bytes()
    for _ in range(150):
        damaged = np.frombuffer(sound, "u1").copy()
        damaged[RANDOM.integers(8, 2600, 6)] = RANDOM.integers(256, size=6)
        damaged.tofile("a.h5")
        assert run("morph-info", "a.h5").returncode in (0, 1)

    for side, chunk in ((2**40, 1), (10**6, 64), (20000, 64), (3000, 64), (900, 1)):
        refused(
            "",
            save_hdf5(
                None,
                shape=(side,) * 3 if side < 2**40 else (side, 9, 9),
                dtype="u1",
                chunks=(chunk,) * 3,
            ),
        )
        edit_json(
            save_zarr(VALUES, zarr_format=2) + "/.zarray", shape=[side] * 3, chunks=[chunk] * 3
        )
        os.remove("a.zarr/0.0.0")
        refused("", "a.zarr")
    for chunks in ([0, 1, 1], [2000] * 3, [900] * 3, [-1, 1, 1], [1, 1]):
        edit_json(save_zarr(VALUES, zarr_format=2) + "/.zarray", chunks=chunks)
        refused("chunk", "a.zarr")
    scipy.io.savemat("a.mat", {"A": VALUES})
    plain = Path("a.mat").read_bytes()
    for sides in ((19, 23, 38), (2000, 2000, 2000), (2**31 - 1,) * 3):
        changed = plain.replace(struct.pack("<3i", *SHAPE), struct.pack("<3i", *sides))
        packed = zlib.compress(changed[128:])
        for body in (changed[128:], struct.pack("<2i", 15, len(packed)) + packed):
            Path("a.mat").write_bytes(plain[:128] + body)
            refused("sizes do not agree", "a.mat")
    picture = Path("a.jpg").read_bytes()
    Path("a.jpg").write_bytes(picture.replace(struct.pack(">2H", 90, 90), b"\xf0\0\xf0\0", 1))
    refused("memory", "a.jpg")

    zeros = bytes(20 << 20)
    for codec in (numcodecs.Zlib(9), numcodecs.Zstd(), numcodecs.Blosc("zstd"), numcodecs.LZ4()):
        save_zarr(VALUES, zarr_format=2, compressors=codec)
        Path("a.zarr/0.0.0").write_bytes(codec.encode(zeros))
        refused("size of a chunk", "a.zarr")
    with h5py.File("a.h5", "w") as file:
        array = file.create_dataset("v", SHAPE, "u2", chunks=SHAPE, compression="gzip")
        array.id.write_direct_chunk((0, 0, 0), zlib.compress(zeros))
    refused("size of a chunk", "a.h5")
    huge = plain[:192].replace(struct.pack("<3i", *SHAPE), struct.pack("<3i", 1000, 1000, 1000))
    body = struct.pack("<2I", 14, 2 * 10**9 + 56) + huge[136:188] + struct.pack("<I", 2 * 10**9)
    packed = gzip.compress(body + zeros)
    Path("a.mat").write_bytes(plain[:128] + struct.pack("<2i", 15, len(packed)) + packed)
    refused("memory", "a.mat")


if __name__ == "__main__":
    globals()[sys.argv[1]]()
