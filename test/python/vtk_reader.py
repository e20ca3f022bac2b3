"""vtk_reader.py PATH: prints the cell data that VTK reads from a VTKHDF file."""

import sys

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader

reader = vtkHDFReader()
reader.SetFileName(sys.argv[1])
reader.Update()
print(*vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("cell_field")), sep="\n")
