package h5io

import (
	"errors"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/support/problem"
)

// The kinds of error, for errors.Is. Errors also keep their causes, such as fs.ErrNotExist and context.Canceled.
var (
	// ErrCorrupt means that a file is damaged. It is codec.ErrCorrupt too.
	ErrCorrupt = problem.ErrCorrupt
	// ErrUnsupported means that a file may be sound, but that this release cannot work on it: it is from a later
	// release, is neither netCDF nor HDF5, or has something that would be lost. It is codec.ErrUnsupported too.
	ErrUnsupported = problem.ErrUnsupported
	// ErrMeshMissing means that a mesh which is needed cannot be found, or is no longer the same.
	ErrMeshMissing = problem.ErrMeshMissing
	// ErrBusy means that another program is writing the file. It can be tried again later.
	ErrBusy = problem.ErrBusy
	// ErrFailed is wrapped by Verify's error for a file that is damaged, or that breaks a bound.
	ErrFailed = errors.New("verification failed")
)

// advice words in options the remedies that can arise here.
var advice = problem.Advice{
	problem.GiveMesh:              "give the mesh as Options.Mesh",
	problem.GiveOriginalMesh:      "give a file with the original mesh as Options.Mesh",
	problem.LocateMesh:            "give its place as Options.Mesh, or in " + archive.MeshPathVariable,
	problem.LocateMeshOrSalvage:   "give an earlier copy as Options.Mesh, or have meshz salvage the rest",
	problem.LinkMesh:              "to use it with no copy, give it as Options.Mesh with LinkMesh",
	problem.LowerMinAge:           "a negative MinAge converts it now, if you know that its writer has finished",
	problem.UseKriging:            `set Predictor to "kriging"`,
	problem.UseKrigingOrGiveCells: `set Predictor to "kriging", or give a mesh with connectivity as Options.Mesh`,
	problem.UseFilterLayout:       `set Layout to "filter"`,
	problem.WriteElsewhere:        "or give another output",
	problem.ConvertInPlace:        "give the same string for both to convert it in place",
	problem.Overwrite:             "set Overwrite to replace it",
	problem.Salvage:               "get another copy, or have the meshz program salvage the rest",
	problem.AllowLossyRestarts:    "LossyRestarts overrides that",
	problem.SkipLarger:            "OnlyIfSmaller skips such files",
}

func inFile(path string, err error) error { return fmt.Errorf("%s: %w", path, advice.Explain(err)) }
