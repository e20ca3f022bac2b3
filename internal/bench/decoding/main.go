// Command decoding times the Go API on an array, as the peer of Python's. test/python/time_python.py runs it.
//
// It takes a file of float64 points in three dimensions, a file of float32 with the points first, and a bound.
// For each line that it then reads, it decodes once into the same memory, and prints the seconds.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"time"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/internal/coding/wire"
)

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(args []string) error {
	if len(args) != 3 {
		return errors.New("give POINTS VALUES BOUND")
	}

	coordinates, errPoints := os.ReadFile(args[0])
	data, errValues := os.ReadFile(args[1])
	bound, errBound := strconv.ParseFloat(args[2], 64)
	m := new(mesh.Mesh)
	for point := range slices.Chunk(wire.View[float64](coordinates), 3) {
		m.Points = append(m.Points, [3]float64(point))
	}

	plan, errPlan := codec.NewPlan(m)
	if err := errors.Join(errPoints, errValues, errBound, errPlan); err != nil {
		return err
	}

	values := wire.View[float32](data)
	shape := codec.Shape{Outer: 1, Points: len(m.Points), Inner: len(values) / len(m.Points)}
	compressed, err := codec.Encode(values, shape, plan, codec.Options{Bound: bound})
	for lines := bufio.NewScanner(os.Stdin); err == nil && lines.Scan(); {
		started := time.Now()
		err = codec.Decode(values, shape, plan, compressed, 0)
		fmt.Println(time.Since(started).Seconds())
	}

	return err
}
