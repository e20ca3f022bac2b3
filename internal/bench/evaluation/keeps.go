package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os/exec"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"meshz/internal/command/session"
)

var guarantees = []string{"plain", "conserve", "monotone", "per-level"}

// showKeeps measures what each guarantee keeps and costs, for fields given as VARIABLE,FILE or VARIABLE,FILE,MESH.
func showKeeps(fields []string) {
	rows := table{{"field", "option", "bytes at 1e-3", "bytes at 1e-2", "mean shift", "sign changes", "level error"}}
	var charts []*chart
	for _, field := range fields {
		parts := strings.Split(field, ",")
		c := newChart("level", parts[0]+": error over spread", true)
		c.X.Scale, c.X.Tick.Marker, c.names = plot.LinearScale{}, plot.DefaultTicks{}, guarantees
		for _, option := range guarantees {
			tight, loose := measureKeeps(parts, option, "1e-3"), measureKeeps(parts, option, "1e-2")
			rows.add(parts[0], option, tight.BytesAfter, loose.BytesAfter, fmt.Sprintf("%.2g", *loose.MeanShift),
				fmt.Sprintf("%.0f%%", 100**loose.SignChanges), slices.Max(loose.LevelErrors))
			for level := 0; level < len(loose.LevelErrors) && len(loose.LevelErrors) > 1; level++ {
				c.add(option, float64(level+1), loose.LevelErrors[level])
			}
		}
		charts = append(charts, c)
	}
	rows.print("What each guarantee keeps at 1e-2, and what it costs")
	saveCharts("keeps.png", charts...)
}

func measureKeeps(field []string, option, rel string) session.Variable {
	name, file, compressed := field[0], field[1], temporary("keeps.nc")
	compress := []string{*program, "compress", "--force", "--predictor=kriging", "--rel", rel, "-o", compressed, file}
	verify := []string{"verify", "--json", file, compressed}
	if option != "plain" {
		compress = append(compress, "--"+option)
	}
	if len(field) > 2 {
		compress, verify = append(compress, "--mesh", field[2]), append(verify, "--mesh", field[2])
	}
	execute(compress...)
	var result session.Result
	check(json.Unmarshal(must(exec.Command(*program, verify...).Output()), &result))
	i := slices.IndexFunc(result.Variables, func(v session.Variable) bool { return v.Name == name && v.Lossy })
	if i < 0 {
		log.Fatalf("%s has no field %s", file, name)
	}
	return result.Variables[i]
}
