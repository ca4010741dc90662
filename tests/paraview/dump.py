"""Run by ParaView's Python: saves what each XDMF reader sees, as OUT/READER.npz."""

import sys

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

xdmf, out = sys.argv[1:]
readers = {
    "XDMFReader": simple.XDMFReader(FileNames=[xdmf]),
    "Xdmf3ReaderS": simple.Xdmf3ReaderS(FileName=[xdmf]),
    "Xdmf3ReaderT": simple.Xdmf3ReaderT(FileName=[xdmf]),
}
for name, reader in readers.items():
    reader.UpdatePipelineInformation()
    seen = {"times": np.array(reader.TimestepValues, ndmin=1)}
    for index, time in enumerate(seen["times"]):
        reader.UpdatePipeline(time)
        grid = reader.GetClientSideObject().GetOutputDataObject(0)
        while grid.IsA("vtkMultiBlockDataSet"):
            grid = grid.GetBlock(0)
        seen["points"] = np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())])
        data = grid.GetPointData()
        for array in map(data.GetArray, range(data.GetNumberOfArrays())):
            seen[f"{array.GetName()} {index}"] = vtk_to_numpy(array).copy()
    np.savez(f"{out}/{name}.npz", **seen)
