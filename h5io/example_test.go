package h5io_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"meshz/h5io"
)

func Example() {
	ctx := context.Background()
	original := "../testdata/v1/files/originals/ocean"
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	small := filepath.Join(folder, "small.nc")
	restored := filepath.Join(folder, "restored.nc")

	options := h5io.CompressOptions{Rules: []h5io.Rule{{Name: "temperature", Bound: h5io.Bound{Abs: 0.01}}}}
	if _, err := h5io.Compress(ctx, original, small, options); err != nil {
		log.Fatal(err)
	}
	if _, err := h5io.Restore(ctx, small, restored, h5io.RestoreOptions{}); err != nil {
		log.Fatal(err)
	}
	measurements, err := h5io.Verify(ctx, original, restored, h5io.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range measurements {
		fmt.Println(m.Name, "is within", m.Bound, m.Errors.Max() <= m.Bound)
	}
	// Output: temperature is within 0.01 true
}

func ExampleOpen() {
	file, err := h5io.Open("../testdata/v1/files/ocean.kriging.abs.filter.nc", h5io.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()

	// The top level of the second step, in every cell.
	shape, err := file.Shape("temperature")
	if err != nil {
		log.Fatal(err)
	}
	surface, err := file.Read("temperature", []int64{1, 0, 0}, []int64{1, shape[1], 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(shape, len(surface))
	// Output: [2 150 6] 150
}
