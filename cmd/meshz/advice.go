package main

import (
	"meshz/internal/archive"
	"meshz/internal/support/problem"
)

// advice words each remedy in flags.
var advice = problem.Advice{
	problem.GiveMesh:              "give the mesh with --mesh",
	problem.GiveOriginalMesh:      "give a file with the original mesh as --mesh",
	problem.LocateMesh:            "give its place with --mesh or " + archive.MeshPathVariable,
	problem.LocateMeshOrSalvage:   "give an earlier copy as --mesh, or recover the rest with restore --salvage",
	problem.LinkMesh:              "to use it with no copy, give it as --mesh with --link-mesh",
	problem.LowerMinAge:           "--min-age 0 converts it now, if you know that its writer has finished",
	problem.UseKriging:            "use --predictor kriging",
	problem.UseKrigingOrGiveCells: "use --predictor kriging, or give a mesh with connectivity as --mesh",
	problem.UseFilterLayout:       "use --layout filter",
	problem.WriteElsewhere:        "or write elsewhere with -o",
	problem.ConvertInPlace:        "use --in-place",
	problem.Overwrite:             "add --force to overwrite it",
	problem.Salvage:               "get another copy, or recover the rest with `meshz restore --salvage -o OUT`",
	problem.AllowLossyRestarts:    "--lossy-restarts overrides that",
	problem.SkipLarger:            "--only-if-smaller skips such files",
	problem.GiveBound:             "give one with --abs, --rel or --config",
	problem.JoinFewer:             "join only the files of one run, or choose --variables that they share",
	problem.LeaveOutVariable:      "leave it out with --variables, or restore all for another tool",
}

// pythonAdvice words in keywords the remedies that can arise while xarray reads.
var pythonAdvice = problem.Advice{
	problem.GiveOriginalMesh:    "give a file with the original mesh as mesh=",
	problem.LocateMesh:          "give its place as mesh=, or in " + archive.MeshPathVariable,
	problem.LocateMeshOrSalvage: "give an earlier copy as mesh=, or have meshz.restore salvage the rest",
	problem.Salvage:             "get another copy, or have meshz.restore salvage the rest",
}
