"""Arrays that other programs store in every way they can, and ours as those programs read them."""

import itertools
import json
import os
import resource
import shutil
import subprocess
import sys

import h5py
import hdf5plugin
import hdf5storage
import netCDF4
import numcodecs
import numpy as np
import olefile
import scipy.io
import zarr
from PIL import Image
from zarr import codecs

RANDOM = np.random.default_rng(19)
TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "i8", "u8", "f2", "f4", "f8"]
os.environ.pop("HDF5_PLUGIN_PATH", None)  # netCDF4 names its own, for another build of HDF5
SHAPE = (19, 23, 37)
CHUNKS = [(19, 23, 37), (1, 23, 37), (4, 5, 6), (19, 1, 37), (8, 23, 1), (16, 16, 32)]


def sample(kind="u2", shape=SHAPE):
    """Values over the type's range, with a constant corner that a compressor can shorten."""
    kind = np.dtype(kind)
    if kind.kind == "f":
        values = RANDOM.normal(size=shape) * 100
    else:
        limits = np.iinfo(kind)
        top = min(limits.max, 2**31 - 1) if kind.itemsize == 8 else limits.max
        values = RANDOM.integers(max(limits.min, -(2**31)), top, size=shape, endpoint=True)
    values[tuple(slice(0, side // 2) for side in shape)] = 7
    return values.astype(kind)


def run(*command, **options):
    def limit():
        if not os.environ.get("MORPH_SANITIZE"):
            resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (15, 15))

    return subprocess.run(
        [*command, "--threads", "2"], capture_output=True, preexec_fn=limit, check=False, **options
    )


def check(expected, *arguments, warning=None, voxel=None):
    """The whole and a box must be `expected`; `voxel` is in micrometres, and 0 for none."""
    done = run("morph-convert", *arguments, "-o", "read.npy")
    said = done.stderr.decode()
    assert done.returncode == 0, (arguments, said)
    assert warning in said if warning else not said, (arguments, said)
    np.testing.assert_array_equal(np.load("read.npy"), expected, err_msg=str(arguments))
    box = [sorted(RANDOM.choice(side + 1, 2, replace=False)) for side in expected.shape[:3]]
    ranges = ",".join(f"{start}:{end}" for start, end in reversed(box))
    assert run("morph-crop", "--box", ranges, *arguments, "-o", "read.npy").returncode == 0
    part = expected[tuple(slice(*ends) for ends in box)]
    np.testing.assert_array_equal(np.load("read.npy"), part, err_msg=str(arguments))
    if voxel is not None:
        found = json.loads(run("morph-info", "--json", *arguments).stdout)["voxel_size"]
        np.testing.assert_allclose(found or 0, np.multiply(voxel, 1e-6), rtol=1e-6)


def refused(part, *arguments):
    done = run("morph-info", *arguments)
    said = done.stderr.decode(errors="replace")
    assert done.returncode in (1, 2) and part in said, (arguments, done.returncode, said)
    assert all(line.startswith("morph-info: ") for line in said.splitlines()), said


def save_hdf5(values, name="a.h5", attributes=None, **options):
    with h5py.File(name, "w", **options.pop("file", {})) as file:
        file.create_dataset("scan", data=values, **options).attrs.update(attributes or {})
    return name


def save_zarr(values, name="a.zarr", **options):
    shutil.rmtree(name, ignore_errors=True)
    zarr.create_array(name, shape=values.shape, dtype=values.dtype, **options)[...] = values
    return name


def hdf5_storage():
    filters = [
        {},
        {"compression": "gzip"},
        {"compression": "gzip", "shuffle": True, "fletcher32": True},
        {"compression": "lzf", "shuffle": True},
        {"fletcher32": True},
        hdf5plugin.Blosc(cname="zstd", shuffle=2),
        hdf5plugin.Zstd(),
    ]
    for (kind, order), chunks, options in zip(
        list(itertools.product(TYPES, "<>")) * 2, itertools.cycle(CHUNKS), itertools.cycle(filters)
    ):
        values = sample(order + kind)
        check(values, save_hdf5(values, chunks=chunks, **options))
        check(values, save_hdf5(values))
    values = sample("u2")
    for options in (
        {"compression": "szip"},
        {"scaleoffset": 0},
        hdf5plugin.LZ4(),
        hdf5plugin.BZip2(),
        {"file": {"libver": ("v110", "v110")}, "compression": "gzip", "maxshape": (None, 23, 37)},
        {"file": {"userblock_size": 2048}, "compression": "gzip"},
    ):
        check(values, save_hdf5(values, chunks=(8, 8, 16), **options))
    check(values, save_hdf5(values, file={"userblock_size": 512}))
    unwritten = save_hdf5(None, shape=SHAPE, dtype="u2", file={"userblock_size": 512})
    check(0 * values, unwritten, warning="no voxel of it is stored")
    refused("ZFP", save_hdf5(sample("f4"), **hdf5plugin.Zfp(reversible=True)))
    check(values > 7, save_hdf5(values > 7), warning="boolean")
    labels = (values % 3).astype(h5py.enum_dtype({"a": 0, "b": 1, "c": 2}, basetype=">i2"))
    check(labels, save_hdf5(labels))
    check(values[:1], save_hdf5(values[0], chunks=(5, 9)))
    large = sample("u2", (70, 300, 410))
    for chunks in (None, (1, 300, 410), (32, 64, 64)):
        check(large, save_hdf5(large, chunks=chunks, compression=chunks and 1))
    with h5py.File("a.h5", "w") as file:
        array = file.create_dataset("a", SHAPE, ">u2", chunks=(8, 8, 8), fillvalue=5, compression=1)
        array[3:9, 2:20, 10:] = 300
        expected = array[...]
    check(expected, "a.h5", warning="are not stored")


def zarr_2():
    compressors = [
        None,
        numcodecs.Blosc(),
        numcodecs.Blosc("zstd", shuffle=2),
        numcodecs.Blosc("zlib", shuffle=0),
        numcodecs.Zstd(),
        numcodecs.GZip(),
        numcodecs.Zlib(),
    ]
    for (kind, order, memory), chunks, compressor, separator in zip(
        itertools.product(TYPES, "<>", "CF"),
        itertools.cycle(CHUNKS),
        itertools.cycle(compressors),
        itertools.cycle("././/"),
    ):
        values = sample(order + kind)
        keys = {"name": "v2", "separator": separator}
        options = {"chunks": chunks, "compressors": compressor, "chunk_key_encoding": keys}
        check(values, save_zarr(values, zarr_format=2, order=memory, **options))
    values = sample()
    filters = [numcodecs.Shuffle(2), numcodecs.Fletcher32()]
    check(values, save_zarr(values, zarr_format=2, filters=filters, compressors=numcodecs.LZ4()))
    refused("'lzma'", save_zarr(values, zarr_format=2, compressors=numcodecs.LZMA()))
    refused("'delta'", save_zarr(values, zarr_format=2, filters=[numcodecs.Delta("u2")]))
    check_missing_chunks(2)


def check_missing_chunks(version, **options):
    for kind, fill in ((">i2", -3), ("f4", np.nan), ("f2", 0.3), ("f8", -np.inf), ("i8", -9)):
        values = sample(kind)
        values[:8] = fill
        name = save_zarr(values, zarr_format=version, chunks=(4, 8, 8), fill_value=fill, **options)
        check(values, name, warning="are not stored")


def zarr_3():
    compressors = [
        None,
        codecs.ZstdCodec(checksum=True),
        codecs.GzipCodec(),
        codecs.BloscCodec(cname="lz4"),
        (codecs.BloscCodec(shuffle="bitshuffle"), codecs.Crc32cCodec()),
    ]
    orders = [None, *itertools.permutations(range(3))]
    for (kind, endian, sharding), chunks, compressor, order in zip(
        itertools.product(TYPES, ("little", "big"), (None, "start", "end")),
        itertools.cycle(CHUNKS[1:5]),
        itertools.cycle(compressors),
        itertools.cycle(orders),
    ):
        values = sample(kind)
        shards = {
            "shape": tuple(np.multiply(chunks, (2, 3, 2)).tolist()),
            "index_location": sharding,
        }
        options = {"chunks": chunks, "compressors": compressor, "shards": sharding and shards}
        filters = order and [codecs.TransposeCodec(order=order)]
        serializer = codecs.BytesCodec(endian=endian)
        check(values, save_zarr(values, filters=filters, serializer=serializer, **options))
    values = sample()
    for name, separator in (("default", "."), ("v2", "."), ("v2", "/")):
        keys = {"name": name, "separator": separator}
        check(values, save_zarr(values, chunks=(4, 5, 6), chunk_key_encoding=keys))
    turned = {"filters": [codecs.TransposeCodec(order=(2, 0, 1))], "compressors": None}
    shards = codecs.ShardingCodec(chunk_shape=(2, 4, 2))
    check(values, save_zarr(values, chunks=(4, 8, 12), serializer=shards, **turned))
    check(values > 7, save_zarr(values > 7), warning="boolean")
    check_missing_chunks(3)
    check_missing_chunks(3, shards=(8, 16, 16))
    values[:4, :8] = 0
    check(values, save_zarr(values, chunks=(4, 8, 8), shards=(8, 16, 16)))


def netcdf():
    versions = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]
    for version, kind, records in itertools.product(versions, ["i1", "i2", "f4", "f8"], range(3)):
        values = sample(kind)
        with netCDF4.Dataset("a.nc", "w", format=version) as file:
            for name, side, step in zip("zyx", SHAPE, (3, 2, 1.5)):
                file.createDimension(name, None if records and name == "z" else side)
                if records != 1:
                    file.createVariable(name, "f4", name)[:] = 40 + step * np.arange(side)
                    file[name].units = "um"
            file.createVariable("scan", kind, tuple("zyx"), zlib=version == "NETCDF4")[:] = values
        check(values, "a.nc", voxel=(1.5, 2, 3) if records != 1 else 0)
    with scipy.io.netcdf_file("a.nc", "w") as file:
        values = sample("u2", (40, 300, 500))
        for name, side in zip("xyz", values.shape):
            file.createDimension(name, side)
        variable = file.createVariable("scan", "i2", tuple("xyz"))
        variable[:], variable._Unsigned = values.view("i2"), "true"
    check(values.T, "a.nc")


def matlab():
    def save(contents):
        scipy.io.savemat("plain.mat", contents)
        scipy.io.savemat("packed.mat", contents, do_compression=True)
        hdf5storage.savemat("new.mat", contents, truncate_existing=True)
        return ("plain.mat", "packed.mat", "new.mat")

    for kind in set(TYPES) - {"f2"}:
        values = sample(kind)
        for name in save({"A": values, "title": "rock", "voxel_size_um": 2.5}):
            check(values.T, name, voxel=2.5)
    values = sample("u1")
    for name in save({"A": values > 7}):
        check(values.T > 7, name, warning="boolean")
    for name in save({"scan": {"name": "rock", "inner": {"grey": values}}}):
        check(values.T, name)
    for name in save({"A": values, "B": values + 1}):
        refused("--dataset", name)
        check(values.T + 1, name, "--dataset", "B")
    for name in save({"A": np.stack([values, values + 1], axis=3)}):
        check(values.T + 1, name, "--frame", "2")
    for name in save({"A": values * 1j}):
        refused("complex", name)


def jpeg():
    os.mkdir("slices")
    for z, (mode, progressive) in enumerate(itertools.product(("L", "RGB"), (False, True))):
        image = Image.fromarray(sample("u1", (45, 67))).convert(mode)
        image.save(f"slices/s{z}.jpg", progressive=progressive)
    check(np.stack([Image.open(f"slices/s{z}.jpg").convert("L") for z in range(4)]), "slices")
    Image.fromarray(sample("u1", (45, 67, 3))).save("colour.jpg")
    refused("--channel", "colour.jpg")
    check(np.array(Image.open("colour.jpg"))[None, :, :, 1], "colour.jpg", "--channel", "2")


def ours():
    shapes = [SHAPE, (1, 9, 7), (70, 150, 140), (66, 70, 130, 3), (1, 1, 1), (2, 3, 4, 9)]
    for kind, shape in itertools.product(["u1", "i1", "u2", "i2", "u4", "i4", "f4", "f8"], shapes):
        values = sample(kind, shape)
        np.save("in.npy", values)
        for name in ("out.h5", "out.zarr"):
            done = run(
                "morph-convert", "--as-slices", "--voxel=1.3x2x5.345um", "in.npy", "-o", name
            )
            assert done.returncode == 0, done.stderr
        with h5py.File("out.h5") as file:
            np.testing.assert_array_equal(file["volume"][...], values, strict=True)
            assert list(file["volume"].attrs["element_size_um"]) == [5.345, 2, 1.3]
            assert [axis.label for axis in file["volume"].dims][:3] == list("zyx")
        group = zarr.open_group("out.zarr", mode="r")
        (image,) = group.attrs["multiscales"]
        (level,) = image["datasets"]
        planar = np.moveaxis(values, 3, 0) if values.ndim == 4 else values
        np.testing.assert_array_equal(group[level["path"]][...], planar, strict=True)
        assert level["coordinateTransformations"][0]["scale"][-3:] == [5.345, 2, 1.3]
        assert [axis["name"] for axis in image["axes"]] == list("czyx")[-values.ndim :]
        assert image["axes"][-1]["unit"] == "micrometer"


def public():
    os.symlink(os.path.join(os.environ["MORPH_DATA"], "scanners"), "s")
    for name, path, warning in (
        ("s/hdf5/SampleData_2Phase_3d.hdf5", "image", None),
        ("s/hdf5/tooth.h5", "exchange/data", "projections"),
        ("s/mat/374_06_00_256.mat", "bin", None),
        ("s/netcdf/tomoLoRes_SS.nc", "tomo", None),
    ):
        check(h5py.File(name)[path][...], name, warning=warning)
    name = "s/netcdf/tomoHiRes_SS_nc"
    blocks = [netCDF4.Dataset(f"{name}/{each}")["tomo"][:] for each in sorted(os.listdir(name))]
    check(np.concatenate([block.data for block in blocks]), name, voxel=33.74304)
    check(scipy.io.loadmat("s/mat/Sample.mat")["A"].T, "s/mat/Sample.mat")
    name = "s/ome-zarr/tomoLoRes_SS_AM.zarr"
    check(zarr.open_group(name, mode="r")["0"][...], name, voxel=33.743039)
    name = "s/zeiss/txrm_test_chip_tomo.txrm"
    streams = [olefile.OleFileIO(name).openstream(f"ImageData1/Image{z + 1}") for z in range(7)]
    images = np.frombuffer(b"".join(stream.read() for stream in streams), "<u2")
    check(images.reshape(7, 256, 256), name, warning="projections", voxel=0.1557895)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
