package otlpfile

import (
	"strings"

	"github.com/tidwall/gjson"
)

// rowsOf returns the rows of a table that pandas saved by columns or as "split", as a list of objects. Any other node
// is returned as it is.
func rowsOf(table object) gjson.Result {
	var rows [][]string
	switch columns := table.list("columns"); {
	case len(columns) > 0 && columns[0].Type == gjson.String:
		if !fitsAsRows(table.get("columns").Raw, len(table.list("data"))) {
			return table.node
		}
		for _, row := range table.list("data") {
			var members []string
			for i, cell := range row.Array() {
				if i < len(columns) {
					members = append(members, columns[i].Raw+":"+cell.Raw)
				}
			}
			rows = append(rows, members)
		}
	case isByColumns(table):
		places := map[string]int{}
		for column, cells := range table.node.ForEach {
			for label, cell := range cells.ForEach {
				if _, ok := places[label.Str]; !ok {
					places[label.Str], rows = len(rows), append(rows, nil)
				}
				if len(column.Raw) <= maxColumnName {
					rows[places[label.Str]] = append(rows[places[label.Str]], column.Raw+":"+cell.Raw)
				}
			}
		}
	default:
		return table.node
	}
	objects := make([]string, len(rows))
	for i, members := range rows {
		objects[i] = "{" + strings.Join(members, ",") + "}"
	}
	return gjson.Parse("[" + strings.Join(objects, ",") + "]")
}

// Each row repeats the names of the columns, so these bound what a small table can grow to.
const (
	maxColumnName = 256
	maxNamesBytes = 256 << 20
)

func fitsAsRows(names string, rows int) bool { return len(names)*rows <= maxNamesBytes }

// isByColumns knows the table by a span id that is an object: one id for each row.
func isByColumns(table object) bool { return table.get("contextspanid", "spanid").IsObject() }
