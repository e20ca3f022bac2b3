package main

import (
	"slices"
	"strings"
	"unicode/utf8"

	"meshz/internal/command/session"
)

// column is one of the table of errors. Those that are not essential are left out of a narrow one.
type column struct {
	title       string
	isEssential bool
	cell        string
}

func columnsOf(v session.Variable) []column {
	verdict := "ok"
	if !v.OK {
		verdict = "BROKEN"
	}

	return []column{
		{"variable", true, v.Name},
		{"check", true, verdict},
		{"bound", true, boundText(v)},
		{"max error", true, number(v.MaxError)},
		{"ratio", true, ratio(v.Ratio)},
		{"bit rate", false, number(v.BitRate)},
		{"MSE", false, number(v.MSE)},
		{"RMSE", false, number(v.RMSE)},
		{"NRMSE", false, number(v.NRMSE)},
		{"PSNR", true, number(v.PSNR)},
		{"CMSE", false, number(v.CMSE)},
		{"CRMSE", false, number(v.CRMSE)},
		{"CNRMSE", false, number(v.CNRMSE)},
		{"CPSNR", true, number(v.CPSNR)},
		{"mean shift", true, number(v.MeanShift)},
		{"sign changes", false, number(v.SignChanges)},
		{"level error/spread", false, number(v.WorstLevel())},
	}
}

func metricsTable(result *session.Result, isWide bool) (text string) {
	isSame := func(v session.Variable) bool { return v.OK && !v.Lossy }
	shown := slices.DeleteFunc(slices.Clone(result.Variables), isSame)
	if len(shown) > 0 {
		rows := metricsRows(shown, isWide)
		if text = table(rows); !isWide {
			text = narrowTable(rows) + "--wide prints the other metrics.\n"
		}
	}

	if slices.ContainsFunc(shown, func(v session.Variable) bool { return v.MSE != nil && v.CMSE == nil }) {
		text += "Continuous metrics shown as - need a mesh with cells, in the file or from --mesh.\n"
	}

	return text + "Variables that are the same bit for bit: " + count(int64(len(result.Variables)-len(shown))) + "\n"
}

func metricsRows(variables []session.Variable, isWide bool) [][]string {
	rows := make([][]string, 1+len(variables))
	for i, v := range variables {
		rows[0] = nil
		for _, c := range columnsOf(v) {
			if isWide || c.isEssential {
				rows[0], rows[1+i] = append(rows[0], c.title), append(rows[1+i], c.cell)
			}
		}
	}

	return rows
}

// narrowTable fits some rows on a terminal, by shortening any name that is too long.
func narrowTable(rows [][]string) string {
	const columns, gap, leastRoom = 100, 2, 12
	room := columns
	for i := 1; i < len(rows[0]); i++ {
		widest := slices.MaxFunc(rows, func(a, b []string) int { return len(a[i]) - len(b[i]) })
		room -= gap + len(widest[i])
	}

	room = max(room, leastRoom)
	shared := sharedFolder(rows[1:])
	for _, row := range rows {
		if utf8.RuneCountInString(row[0]) > room && shared != "" {
			row[0] = "…/" + strings.TrimPrefix(row[0], shared)
		}

		if name := []rune(row[0]); len(name) > room {
			row[0] = string(name[:room/3]) + "…" + string(name[len(name)-(room-room/3-1):])
		}
	}

	return table(rows)
}

// sharedFolder returns the groups that the names of all rows start with.
func sharedFolder(rows [][]string) (shared string) {
	for i, row := range rows {
		if i == 0 {
			shared = row[0]
		}

		for shared != "" && (!strings.HasSuffix(shared, "/") || !strings.HasPrefix(row[0], shared)) {
			shared = shared[:len(shared)-1]
		}
	}

	return shared
}
