package codec_test

import (
	"fmt"
	"log"
	"math"

	"meshz/codec"
	"meshz/codec/mesh"
	"meshz/codec/metrics"
)

func Example() {
	// A spiral of points, and a smooth field on it.
	m := new(mesh.Mesh)
	values := make([]float64, 10000)
	for i := range values {
		sin, cos := math.Sincos(2.4 * float64(i))
		r := math.Sqrt(float64(i)) / 100
		m.Points = append(m.Points, [3]float64{r * cos, r * sin})
		values[i] = 20 + math.Sin(3*r*cos)
	}

	// One plan serves every field on the mesh.
	plan, err := codec.NewPlan(m)
	if err != nil {
		log.Fatal(err)
	}
	shape := codec.Shape{Outer: 1, Points: len(values), Inner: 1}
	stream, err := codec.Encode(values, shape, plan, codec.Options{Bound: 0.001})
	if err != nil {
		log.Fatal(err)
	}
	restored := make([]float64, shape.Len())
	if err := codec.Decode(restored, shape, plan, stream, 0); err != nil {
		log.Fatal(err)
	}

	fmt.Println("within the bound:", metrics.Measure(values, restored, shape, nil, nil).Max() <= 0.001)
	fmt.Println("under two bits a value:", 4*len(stream) < len(values))
	// Output:
	// within the bound: true
	// under two bits a value: true
}
