package table

import (
	"fmt"
	"testing"
)

func TestDelimitedRows(t *testing.T) {
	for _, c := range []struct{ content, separator, want string }{
		{"sep=;\r\na;b\r\n", ";", "a|b"},
		{"1::Film: The Sequel\n", "::", "1|Film: The Sequel"},
		{"sum,1\nTotal,1\n", ",", "sum|1\nTotal|1\nline 2, \"Total\", is read as a row; ..."},
		{"a,b\nc,d,e\n", ",", "in:2: the row has 3 fields and the header 2; a field that holds ',' must be in quotes"},
		{"a,b\nc,d\n\nTotal\n", ",", "a|b\nc|d\nTotal\nline 4 is read as a row, but has only one field; ..."},
	} {
		expect(t, shown(Delimited(opened(t, []byte(c.content)), c.separator), 2), c.want)
	}
	short := Delimited(opened(t, []byte("a,b\n\nMade by us\n")), ",")
	short.Names = make([]string, 2)
	short.Need([]int{1}, nil, false)
	expect(t, shown(short, 2), "in:3: the row has only 1 of the header's 2 fields; remove it if it is a footer...")
}

func TestNAIsTextOnlyInQuotes(t *testing.T) {
	table := Delimited(opened(t, []byte(`NA,"NA",NAB`)), ",")
	row := &table.Sample[0]
	expect(t, fmt.Sprintf("%q %q %q %q", table.Text(row, 0), table.Text(row, 1), table.Text(row, 2), row.Cell(0)), `"" "NA" "NAB" "NA"`)
}

func TestPartitionsBecomeColumns(t *testing.T) {
	s := opened(t, []byte("rain\nsun,de\n"))
	s.ID = "data/day=1%2F2/lang=en/town=__HIVE_DEFAULT_PARTITION__/a=b.csv"
	table := Delimited(s, ",")
	table.Names = []string{"text", "lang"}
	table.AddPartitions()
	expect(t, fmt.Sprint(table.Names, table.Extra, shown(table, 0)), "[text lang day town] [2 3]rain||1/2|\nsun|de|1/2|")
}
