package facet

import (
	"fmt"
	"strings"
	"testing"
)

func TestCellsDecideTheKind(t *testing.T) {
	var many []string
	for i := range 501 {
		many = append(many, fmt.Sprint("v", i))
	}
	for given, want := range map[string]string{
		"c=b|a||b":                         `category ["" "a" "b"] [2 1 0 2]`,
		"c=1|2.5|NA":                       `number [] [1 2.5 NaN]`,
		"c=1,5|1.000":                      `number [] [1.5 1000]`,
		"c:category=1|2":                   `category ["1" "2"] [0 1]`,
		"zip=01234|99999":                  `category ["01234" "99999"] [0 1]`,
		"c=2019|2023.0":                    `year ["2019" "2023"] [0 1]`,
		"c=2024-03-31T23:00:00Z|2023/1/2|": `month ["2023-01" "2024-03"] [1 0 NaN]`,
		"c=2001-03-01|2024-01":             `year ["2001" "2024"] [0 1]`,
		"c:month=2001-03-01|20240115":      `month ["2001-03" "2024-01"] [0 1]`,
		"c=3/4/2024|13/5/2024":             `month ["2024-04" "2024-05"] [0 1]`,
		"c=3/4/2024|5/13/2024 9:00":        `month ["2024-03" "2024-05"] [0 1]`,
		"c=3/4/2024|5/6/2024":              `year ["2024"] [0 0] --by c counts by year: its cells do not show whether the day comes before the month`,
		"c=3.4.2024|May 2024":              `month ["2024-04" "2024-05"] [0 1]`,
		"c=Mon, 2 Apr 2007|Sept 3rd, 2007": `month ["2007-04" "2007-09"] [0 1]`,
		"created=1700000000|1700000000000": `month ["2023-11"] [0 0]`,
		"c=1|2|3|4|5|6|7|8|9|many":         `number [] [1 2 3 4 5 6 7 8 9 NaN] --by c leaves out the cells that are no numbers: 1, such as "many"`,
		"c:month=3/4/2024":                 "--by c: the cells have no month, or do not show whether the day comes before it; give --by c:year",
		"c:number=a":                       "--by c: the column has no numbers; --by c:category counts its cells as they are",
		"c=" + strings.Join(many, "|"):     "--by c: the column has more than 500 different values, which is the limit",
	} {
		argument, cells, _ := strings.Cut(given, "=")
		var c Column
		c.Column, c.Kind = Split(argument)
		for cell := range strings.SplitSeq(cells, "|") {
			c.Cells.Add(cell)
		}
		f, err := c.Read(c.Cells.Len())
		got := strings.TrimSpace(fmt.Sprintf("%s %q %v %s", f.Kind, f.Values, f.Cells, strings.Join(c.Warnings, "")))
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%.60s: got %s, want %s", given, got, want)
		}
	}
}
