"""Reads what pydicom, nibabel, mrcfile, VTK and Pillow write."""

import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import mrcfile
import nibabel
import numpy as np
import pydicom
from PIL import Image
from pydicom import uid
from pydicom.dataset import Dataset, FileMetaDataset
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOImage import vtkBMPWriter
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLImageDataWriter

Array = Any
TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "f4", "f8"]
EDGES = np.array([5.345e-6, 1.3e-6, 20e-6])
RANDOM = np.random.default_rng(1)


def run(*words: str) -> bytes:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout


def noise(dtype: str, shape: tuple[int, ...] = (5, 17, 35)) -> Array:
    """Random values, with a patch of equal ones for the run-length codes."""
    if np.dtype(dtype).kind == "f":
        array = RANDOM.normal(size=shape).astype(dtype)
    else:
        array = RANDOM.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape).astype(dtype)
    array[:, 3:9] = 1
    return array


def check(name: str, array: Array, edges: Array, *options: str) -> Any:
    run("morph-convert", "-q", name, *options, "-o", "read.npy")
    read = np.load("read.npy")
    np.testing.assert_array_equal(read, array, name)
    assert read.shape == array.shape and read.dtype.kind == array.dtype.kind, name
    info = json.loads(run("morph-info", "-q", "--json", name, *options))
    if edges is None:
        assert info.get("voxel_size") is None, name
    else:
        np.testing.assert_allclose(info["voxel_size"], edges, rtol=1e-6, err_msg=name)
    return info


def empty_folder() -> Path:
    shutil.rmtree("slices", ignore_errors=True)
    Path("slices").mkdir()
    return Path("slices")


ROW, COLUMN = np.array([0.6, 0.8, 0]), np.array([0, 0, -1])


def holding(**attributes: Any) -> Dataset:
    made = Dataset()
    for name, value in attributes.items():
        setattr(made, name, value)
    return made


def position(z: int) -> dict[str, Any]:
    place = [1, -2, 3] + z * EDGES[2] * 1e3 * np.cross(ROW, COLUMN)
    return {"ImagePositionPatient": [f"{x:.9f}" for x in place]}


def save_dicom(name: Any, image: Dataset, array: Array, syntax: Any) -> None:
    image.file_meta = FileMetaDataset()
    image.SOPClassUID, image.SeriesInstanceUID = uid.CTImageStorage, "1.2.3"
    colour = "RGB" if array.ndim == 4 else "MONOCHROME2"
    image.set_pixel_data(array, colour, 8 * array.itemsize)
    if syntax == uid.RLELossless:
        image.compress(syntax, encoding_plugin="pydicom")
    if syntax == uid.ExplicitVRBigEndian:
        image.PixelData = array.byteswap().tobytes()
    image.file_meta.TransferSyntaxUID = syntax
    pydicom.dcmwrite(name, image, enforce_file_format=True)
    np.testing.assert_array_equal(pydicom.dcmread(name).pixel_array, array)


def dicom() -> None:
    syntaxes = [
        uid.ImplicitVRLittleEndian,
        uid.ExplicitVRLittleEndian,
        uid.ExplicitVRBigEndian,
        uid.DeflatedExplicitVRLittleEndian,
        uid.RLELossless,
    ]
    plane = {"ImageOrientationPatient": [*ROW.tolist(), *COLUMN.tolist()]}
    pixel = {"PixelSpacing": [f"{edge * 1e3:g}" for edge in EDGES[1::-1]], "SliceThickness": 1}
    for syntax, dtype in itertools.product(syntaxes, [*TYPES[:4], "rgb"]):
        array = noise("u1", (5, 17, 35, 3)) if dtype == "rgb" else noise(dtype)
        order = RANDOM.permutation(len(array))
        groups = holding(
            PlaneOrientationSequence=[holding(**plane)], PixelMeasuresSequence=[holding(**pixel)]
        )
        frames = [holding(PlanePositionSequence=[holding(**position(z))]) for z in order]
        image = holding(
            SharedFunctionalGroupsSequence=[groups], PerFrameFunctionalGroupsSequence=frames
        )
        save_dicom("a.dcm", image, array[order], syntax)
        check("a.dcm", array, EDGES)
        if dtype != "rgb":
            folder = empty_folder()
            for number, z in enumerate(order):
                image = holding(InstanceNumber=number, **plane, **pixel, **position(z))
                save_dicom(folder / f"IM{number}", image, array[z], syntax)
            check(str(folder), array, EDGES)


def dicom_samples() -> None:
    """The files that come with pydicom: each is read as pydicom reads it, or refused cleanly."""
    read = 0
    for path in sorted((Path(pydicom.__file__).parent / "data/test_files").glob("*.dcm")):
        image = pydicom.dcmread(path, force=True)
        channels = image.get("SamplesPerPixel", 1)
        words = ["morph-convert", "-q", f"--channel={channels}", str(path), "-o", "read.npy"]
        result = subprocess.run(words, capture_output=True, check=False)
        assert result.returncode in (0, 1), path
        if result.returncode == 1:
            continue
        image.file_meta.setdefault("TransferSyntaxUID", uid.ImplicitVRLittleEndian)
        expected = image.pixel_array.ravel()[channels - 1 :: channels]
        np.testing.assert_array_equal(np.load("read.npy").ravel(), expected, path.name)
        read += 1
    print(f"{read} of pydicom's own files read")
    assert read >= 20


def nifti() -> None:
    kinds = [
        (nibabel.Nifti1Image, "a.nii"),
        (nibabel.Nifti2Image, "a.nii.gz"),
        (nibabel.Nifti1Pair, "b.hdr"),
        (nibabel.Nifti2Pair, "c.img.gz"),
        (nibabel.AnalyzeImage, "d.img"),
    ]
    for (kind, name), dtype, order in itertools.product(kinds, TYPES, "<>"):
        analyze = kind is nibabel.AnalyzeImage
        if analyze and dtype in ("i1", "u2", "u4"):
            continue
        array = noise(dtype)
        header = kind.header_class(endianness=order)
        header.set_data_dtype(dtype)
        image = kind(array.T, np.diag([*EDGES * (1e3 if analyze else 1e6), 1]), header)
        if not analyze:
            image.header.set_xyzt_units("micron")
            image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"note"))
        image.to_filename(name)
        check(name, array, EDGES)
    array = noise("f4", (3, 5, 6, 7))
    nibabel.Nifti1Image(array.T, np.eye(4)).to_filename("a.nii")
    check("a.nii", array[1], None, "--frame", "2")
    nibabel.Nifti1Image(array[:, None].T, np.eye(4)).to_filename("a.nii")
    check("a.nii", np.moveaxis(array, 0, -1), None)


def mrc() -> None:
    for dtype, order, packing in itertools.product(
        ["i1", "i2", "u2", "f2", "f4"], "<>", [None, "gzip"]
    ):
        array = noise(order + dtype)
        with mrcfile.new("a.mrc", array, compression=packing, overwrite=True) as file:
            file.voxel_size = tuple(EDGES * 1e10)
            file.set_extended_header(np.zeros(37, "u1"))
        check("a.mrc", array, EDGES)
    array = noise("i2", (3, 5, 6, 7))
    mrcfile.new("a.mrc", array, overwrite=True).close()
    check("a.mrc", array[2], None, "--frame", "3")


def vtk_image(array: Array, on_cells: bool) -> Any:
    image = vtkImageData()
    image.SetDimensions([side + on_cells for side in array.shape[2::-1]])
    image.SetSpacing(EDGES)
    data = image.GetCellData() if on_cells else image.GetPointData()
    for name, values in (("other one", array[::-1]), ("scan", array)):
        made = numpy_to_vtk(values.reshape(-1, *array.shape[3:]), deep=True)
        made.SetName(name)
        (data.SetScalars if name == "scan" else data.AddArray)(made)
    return image


def write_vti(image: Any, mode: str, compressor: str, order: str, width: str) -> None:
    writer = vtkXMLImageDataWriter()
    writer.SetFileName("a.vti")
    writer.SetInputData(image)
    writer.SetEncodeAppendedData(mode != "Raw")
    writer.SetBlockSize(1024)
    mode = mode.replace("Raw", "Appended")
    for choice in (f"DataModeTo{mode}", f"CompressorTypeTo{compressor}"):
        getattr(writer, "Set" + choice)()
    getattr(writer, f"SetByteOrderTo{order}Endian")()
    getattr(writer, f"SetHeaderTypeToUInt{width}")()
    assert writer.Write()


def write_legacy(image: Any, file_type: int, version: int = 51) -> None:
    writer = vtkDataSetWriter()
    writer.SetFileName("a.vtk")
    writer.SetInputData(image)
    writer.SetFileType(file_type)
    writer.SetFileVersion(version)
    assert writer.Write()


MODES = ["Ascii", "Binary", "Appended", "Raw"]


def vtk() -> None:
    arrays = [noise(dtype) for dtype in TYPES[:6]] + [noise("i2").astype("i8")]
    # VTK rounds the floats that it writes as text.
    arrays += [noise("i1").astype("f8") / 4, noise("i1", (5, 6, 7, 3)).astype("f4") / 4]
    forms = itertools.product(
        MODES, ["None", "ZLib", "LZ4", "LZMA"], ["Little", "Big"], ["32", "64"]
    )
    for count, form in enumerate(forms):
        array = arrays[count % len(arrays)]
        write_vti(vtk_image(array, count % 5 < 2), *form)
        check("a.vti", array, EDGES)
        check("a.vti", array[::-1], EDGES, "--dataset", "other one")
    for array, on_cells, file_type in itertools.product(arrays, [False, True], [1, 2]):
        write_legacy(vtk_image(array, on_cells), file_type, 42 if on_cells else 51)
        check("a.vtk", array, EDGES)
        check("a.vtk", array[::-1], EDGES, "--dataset", "other one")


def saved_again() -> None:
    """ParaView saves with these writers. An edge of 0.25 m leaves no room for a guess."""
    array = noise("u1") % 2
    np.save("a.npy", array)
    run("morph-convert", "a.npy", "--voxel", "0.25m", "--pore", "1", "-o", "ours.vti")
    reader = vtkXMLImageDataReader()
    reader.SetFileName("ours.vti")
    reader.Update()
    modes: list[Any] = [*MODES, 1, 2]
    for mode in modes:
        if isinstance(mode, str):
            write_vti(reader.GetOutput(), mode, "ZLib", "Little", "64")
        else:
            write_legacy(reader.GetOutput(), mode)
        info = check("a.vti" if isinstance(mode, str) else "a.vtk", array, [0.25] * 3)
        assert info["labels"]["1"]["name"] == "pore"


def pictures() -> None:
    grey = noise("u1")
    for ending in ("bmp", "png"):
        for modes in (["L"], ["RGB"], ["P"], ["L", "P", "RGB", "RGBA", "1"]):
            folder, shown = empty_folder(), []
            for z, mode in zip(range(len(grey)), itertools.cycle(modes)):
                image = Image.fromarray(grey[z])
                image = image.quantize(2**z + 1) if mode == "P" else image.convert(mode)
                image.save(folder / f"s{z}.{ending}")
                shown.append(np.asarray(image.convert("L")))
            check(str(folder), np.stack(shown), None)
    writer = vtkBMPWriter()
    writer.SetFileName("a.bmp")
    writer.SetInputData(vtk_image(grey[:1], False))
    writer.Write()
    check("a.bmp", np.asarray(Image.open("a.bmp").convert("L"))[None], None)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
