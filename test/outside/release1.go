//go:build ignore

// This program uses all of the Go API of meshz 1.0.0, as a module of someone else's would. It must never change.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/codec/metrics"
	"meshz/h5io"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func expect(what string, holds bool) {
	if !holds {
		log.Fatal("wrong: ", what)
	}
}

func main() {
	arrays()
	files(os.Args[1])
	fmt.Println("the API of 1.0.0 works")
}

func strip(points int) *mesh.Mesh {
	m := &mesh.Mesh{Period: [3]float64{}, Corners: 3}
	for i := range int32(points) {
		m.Points = append(m.Points, [3]float64{float64(i / 2), float64(i % 2)})
		if i >= 2 {
			m.Simplices = append(m.Simplices, i-2, i-1, i)
		}
	}
	return m
}

func arrays() {
	m := strip(500)
	expect("the mesh", m.Validate() == nil && m.Len() == 498 && m.Size(0) == 0.5 && m.Simplex(1)[0] == 1)
	expect("its hash", len(m.Hash()) == 32)
	var plan *codec.Plan = must(codec.NewPlan(m))
	shape := codec.Shape{1, len(m.Points), 1}
	values := make([]float32, shape.Len())
	for i := range values {
		values[i] = float32(2 + math.Sin(float64(i)/50))
	}
	for _, predictor := range []codec.Predictor{codec.Kriging, codec.Traversal} {
		options := codec.Options{Bound: 0.01, Pointwise: false, Fills: []float64{-9}, Cycle: 0, Threads: 1}
		options.Predictor = predictor
		stream := must(codec.Encode(values, shape, plan, options))
		restored := make([]float32, len(values))
		expect("decoding", codec.Decode(restored, shape, plan, stream, 0) == nil)
		measure(values, restored, shape, m)
		expect("damage", errors.Is(codec.Decode(restored, shape, plan, stream[1:], 0), codec.ErrCorrupt))
	}
	cloud := must(codec.NewPlan(&mesh.Mesh{Points: m.Points}))
	_, err := codec.Encode(values, shape, cloud, codec.Options{Bound: 1, Predictor: codec.Traversal})
	expect("no simplices", errors.Is(err, codec.ErrNoSimplices) && !errors.Is(err, codec.ErrUnsupported))
	expect("the most layers", codec.MaxLayers == 65535)
}

func measure(values, restored []float32, shape codec.Shape, m *mesh.Mesh) {
	sizes := make([]float64, shape.Points)
	for i := range sizes {
		sizes[i] = 1
	}
	var e metrics.Errors
	for _, domain := range []*metrics.Domain{metrics.OnNodes(m), metrics.OnCells(sizes)} {
		e.Add(metrics.Measure(values, restored, shape, nil, domain))
	}
	expect("the bound", e.Max() <= 0.01 && e.Range() > 1)
	for _, metric := range []func() float64{e.MSE, e.RMSE, e.NRMSE, e.PSNR, e.CMSE, e.CRMSE, e.CNRMSE, e.CPSNR} {
		expect("a metric", metric() > 0)
	}
}

func files(original string) {
	ctx := context.Background()
	common := h5io.Options{Mesh: "", Threads: 2}
	var result h5io.Result = must(h5io.Compress(ctx, original, "small.nc", h5io.CompressOptions{
		Options:    common,
		Default:    h5io.Bound{Abs: 0, Rel: 1e-3, Pwrel: 0, PSNR: 0, CPSNR: 0, Fills: []float64{-9}},
		Rules:      []h5io.Rule{{"temperature", h5io.Bound{Abs: 0.01}}},
		ConfigFile: "", Predictor: "auto", Layout: "filter",
		LinkMesh: false, LossyRestarts: false, Overwrite: true,
	}))
	expect("the result", result.Skipped == "" && result.BytesAfter < result.BytesBefore && len(result.Warnings) == 0)

	var measurements []h5io.Measurement = must(h5io.Verify(ctx, original, "small.nc", common))
	for _, m := range measurements {
		expect(m.Name, m.Errors.Max() <= m.Bound)
	}
	expect("the measurements", len(measurements) == 5)

	part := h5io.RestoreOptions{Options: common, Variables: []string{"ssh"}, NoProvenance: true, Overwrite: true}
	must(h5io.Restore(ctx, "small.nc", "part.nc", part))
	_, err := h5io.Verify(ctx, original, "part.nc", common)
	expect("a failed verification", errors.Is(err, h5io.ErrFailed))

	var file *h5io.File = must(h5io.Open("small.nc", common))
	extents := must(file.Shape("ssh"))
	ssh := must(file.Read("ssh", []int64{0, 0}, extents))
	expect("reading", int64(len(ssh)) == extents[0]*extents[1] && len(file.Variables()) > 5 && file.Close() == nil)
}
