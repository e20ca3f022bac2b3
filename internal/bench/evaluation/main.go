// Command evaluation measures meshz beside its peers, and repeats the evaluation of Ren, Liang and Guo (2024).
// scripts/bench.sh runs it. It prints tables, and writes every measurement and the plots to a folder.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"meshz/internal/bench/corpus"
)

var (
	program = pflag.String("meshz", "meshz", "the program to time")
	scratch = pflag.String("scratch", os.TempDir(), "a folder for temporary files, best in memory")
	out     = pflag.String("out", ".", "the folder for results")
	timed   = pflag.StringArray("time", nil, "a file with its mesh to time whole programs on (may be repeated)")
	older   = pflag.String("older", "", "another build of meshz to time")
	keeps   = pflag.StringArray("keeps", nil, "VARIABLE,FILE[,MESH] to try each guarantee on (may be repeated)")
	flood   = pflag.String("flood", "", "LEVEL,BED,X,Y,FILE to map with and without facts")
	crowded = pflag.Bool("crowded", false, "time the programs beside a thread that streams memory")
	repeats = pflag.Int("repeats", 3, "runs of each timed program, of which the median counts")
)

// bounds are fractions of each field's range.
var bounds = []float64{1e-5, 1e-4, 1e-3, 1e-2, 5e-2}

func main() {
	log.SetFlags(0)
	pflag.Parse()
	for _, file := range *timed {
		timePrograms(file)
	}
	if *keeps != nil {
		showKeeps(*keeps)
	}
	if *flood != "" {
		showFlood(*flood)
	}

	if pflag.NArg() == 0 {
		return
	}
	fields := corpus.Find(pflag.Args())
	if len(fields) == 0 {
		log.Fatalf("no field on a mesh of %d points or more was found in %v", corpus.LeastPoints, pflag.Args())
	}
	distinct, series := corpus.SplitSeries(fields)
	sweep(distinct)
	overFiles(series)
	ablate(distinct)
	scaling()
}

// must ends the run on an error, since a partial benchmark is of no use.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// table collects rows of results.
type table [][]string

func (t *table) add(cells ...any) {
	var row []string
	for _, cell := range cells {
		if x, ok := cell.(float64); ok && math.IsNaN(x) {
			cell = "-"
		} else if ok {
			cell = fmt.Sprintf("%.*f", max(2-int(math.Floor(math.Log10(max(x, 0.01)))), 0), x)
		}
		row = append(row, fmt.Sprint(cell))
	}
	*t = append(*t, row)
}

func (t table) print(title string) {
	fmt.Printf("\n### %s\n\n", title)
	for i, row := range t {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Printf("%s|\n", strings.Repeat("|---", len(row)))
		}
	}
}

func (t table) save(name string) {
	var text strings.Builder
	for _, row := range t {
		text.WriteString(strings.Join(row, "\t") + "\n")
	}
	check(os.WriteFile(filepath.Join(*out, name), []byte(text.String()), 0o644))
}

// geometricMean is NaN for no values.
func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(values)))
}
