package facet

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/sivf-go/kmeans/corpus/internal/table"
	"github.com/sivf-go/kmeans/internal/store"
)

// read returns what a column makes of cells that are separated by bars. One that starts with # is typed.
func read(c *Column, given string) string {
	var cells store.Strings
	for cell := range strings.SplitSeq(given, "|") {
		if number, isTyped := strings.CutPrefix(cell, "#"); isTyped {
			cell = table.Typed(number)
		}
		cells.Add(cell)
	}
	f, err := c.Read(&cells, cells.Len())
	if err != nil {
		return err.Error()
	}
	got := fmt.Sprintf("%s %q %v", f.Kind, f.Values, f.Cells)
	if f.MoreTags != nil {
		got += fmt.Sprint(" ", f.MoreTags)
	}
	return strings.Join(append([]string{got}, c.Warnings()...), " ")
}

func named(argument string) *Column {
	column, kind := Split(argument)
	return new(NewColumn(store.Facet{Column: column, Kind: kind}, false))
}

// matches reports whether a text is the wanted one, or starts like it where that ends in an ellipsis.
func matches(got, want string) bool {
	start, goesOn := strings.CutSuffix(want, "...")
	return got == want || goesOn && strings.HasPrefix(got, start)
}

func TestCellsDecideTheKind(t *testing.T) {
	for given, want := range map[string]string{
		"c=b|a||b":                         `category ["" "a" "b"] [2 1 0 2]`,
		"c=1|2.5|NA":                       `number [] [1 2.5 NaN]`,
		"c=1,5|1.000":                      `number [] [1.5 1000]`,
		"c=1.250|2.500":                    `number [] [1.25 2.5] --by c takes 1,234 for over a thousand...`,
		"c=#1.250|#2.500":                  `number [] [1.25 2.5]`,
		"c=#1.250|2,5|1.000":               `number [] [1.25 2.5 1000]`,
		"c=1 026,50|1\u202f000|(3,5)|4-":   `number [] [1026.5 1000 -3.5 -4]`,
		"c=1'000.5|−２|₹1,23,456|$(1,200)":  `number [] [1000.5 -2 123456 -1200]`,
		"c:category=1|#2":                  `category ["1" "2"] [0 1]`,
		"zip=01234|99999":                  `category ["01234" "99999"] [0 1]`,
		"version=1.2.10|3.10.12|10.1.12.3": `category ["1.2.10" "10.1.12.3" "3.10.12"] [0 2 1]`,
		`c=["b","a","b"]|['b', "c"]|[]|a`:  `category ["" "a" "b" "c"] [1 2 0 1] [{0 2} {1 3}]`,
		"c=[draft] x|[1] y":                `category ["[1] y" "[draft] x"] [1 0]`,

		"c=2019|2023.0":                      `year ["2019" "2023"] [0 1]`,
		"year=1066|2023":                     `year ["1066" "2023"] [0 1]`,
		"response_time_ms=1950|2010":         `number [] [1950 2010]`,
		"time=1200|3400":                     `number [] [1200 3400]`,
		"cpuTime=1700000000|1800000000":      `number [] [1.7e+09 1.8e+09]`,
		"time_ms=45000|46000":                `number [] [45000 46000]`,
		"c=1700000000|1710000000":            `number [] [1.7e+09 1.71e+09] --by c looks like dates...`,
		"date=Q1 2024|Q2 2024":               `category ["Q1 2024" "Q2 2024"] [0 1] --by date looks like dates...`,
		"c=2024-03-31T23:00:00Z|2023/1/2|":   `month ["2023-01" "2024-03"] [1 0 NaN]`,
		"c=2001-03-01|2024-01":               `year ["2001" "2024"] [0 1]`,
		"c=2024-03-01|2024-04-01":            `month ["2024-03" "2024-04"] [0 1]`,
		"c=2024-03-01|2024-03-20":            `day ["2024-03-01" "2024-03-20"] [0 1]`,
		"c:week=2024-03-03|2024-03-04":       `week ["2024-02-26" "2024-03-04"] [0 1]`,
		"c:month=2001-03-01|20240115":        `month ["2001-03" "2024-01"] [0 1]`,
		"date=202401|202405":                 `month ["2024-01" "2024-05"] [0 1]`,
		"date=2024010123|2024050100":         `month ["2024-01" "2024-05"] [0 1]`,
		"c=3/4/2024|13/8/2024":               `month ["2024-04" "2024-08"] [0 1]`,
		"c=3/4/2024|5/13/2024 9:00":          `month ["2024-03" "2024-05"] [0 1]`,
		"c=3/4/2024|5/6/2024":                `year ["2024"] [0 0] --by c counts by year: its cells do not show whether the day comes before the month`,
		"c=3/4/2024|13/6/2024|6/13/2024":     `year ["2024"] [0 0 0] --by c counts by year...`,
		"c=24/01/02|24/05/30":                `month ["2024-01" "2024-05"] [0 1] --by c takes the year to come first...`,
		"c=13/01/55|13/01/24":                `year ["1955" "2024"] [0 1] --by c takes years of two digits to be from 1950 to 2049`,
		"c=3.4.2024|May 2024":                `month ["2024-04" "2024-05"] [0 1]`,
		"c=Mon, 2 Apr 2007|Sept 3rd, 2007":   `month ["2007-04" "2007-09"] [0 1]`,
		"c=2023-01-15|45000":                 `month ["2023-01" "2023-03"] [0 1] --by c takes numbers such as 45000 for Excel's serial numbers...`,
		"created=1700000000|-300000000|0":    `year ["1960" "1970" "2023"] [2 0 1]`,
		"created=#44582400000|#644198400000": `year ["1971" "1990"] [0 1]`,
		"ts=1700000000000000000":             `day ["2023-11-14"] [0]`,
		"created=1700000000|1700000000000":   `year ["1970" "2023"] [0 1] --by created takes all its Unix times to have one unit...`,

		"c=1|2|3|4|5|6|7|8|9|many":      `number [] [1 2 3 4 5 6 7 8 9 NaN] --by c leaves out the cells that are no numbers: 1, such as "many"`,
		"c:month=2024-02-30|2024-02-29": `month ["2024-02"] [NaN 0] --by c leaves out...`,
		"c:month=3/4/2024":              "--by c: the cells have no month, or do not show whether the day comes before it; give --by c:year",
		"c:day=2024-03":                 "--by c: some cells have no day; give --by c:month",
		"c:number=a":                    "--by c: the column has no numbers; --by c:category counts its cells as they are",
	} {
		argument, cells, _ := strings.Cut(given, "=")
		if got := read(named(argument), cells); !matches(got, want) {
			t.Errorf("%s: got %s, want %s", given, got, want)
		}
	}
}

func TestADayIsReadAsPeopleWriteIt(t *testing.T) {
	for _, cell := range []string{
		"15 mars 2024", "mar. 15 mars 2024", "15. März 2024", "15 de marzo de 2024", "15 марта 2024 г.", "15 marca 2024", "15 Mart 2024", "15-MAR-24",
		"2024年3月15日", "２０２４年３月１５日 10時", "2024년 3월 15일", "令和6年3月15日", "24年3月15日", "2024. 03. 15.",
		"20240315", "20240315T101500Z", "20240315 10:15", "202403151015", "20240315101559",
		"Fri Mar 15 10:15:00 +0000 2024", "Fri Mar 15 10:15:00 CEST 2024", "10:15 15/03/2024", "10:15 PM · Mar 15, 2024", "15/Mar/2024:10:15:00 -0700",
		"15.03.24", "3/15/24", "15-03-24 10:15", "March 15th, 2024 at 10:15",
	} {
		if got := read(named("c"), cell); got != `day ["2024-03-15"] [0]` {
			t.Errorf("%s: got %s", cell, got)
		}
	}
}

func TestRandomDaysAreReadBackInEveryLayout(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, layout := range []string{
		time.RFC3339, time.RFC1123Z, time.RFC822, time.RFC850, time.RubyDate, time.UnixDate, time.ANSIC,
		"1/2/06 15:04", "02/01/06", "06/01/02", "2.1.2006", "01-02-2006 3:04 PM", "2-Jan-06", "Monday, January 2, 2006", "200601021504",
	} {
		var cells, days []string
		for range 200 {
			moment := time.Unix(1_650_000_000+random.Int64N(50_000_000), 0).UTC()
			cells, days = append(cells, moment.Format(layout)), append(days, moment.Format(time.DateOnly))
		}
		if got, want := read(named("c:day"), strings.Join(cells, "|")), read(named("c:day"), strings.Join(days, "|")); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %.100s, want %.100s", layout, got, want)
		}
	}
}

func TestALaterInputSettlesItsOwnSpelling(t *testing.T) {
	months, numbers := store.Facet{Column: "c", Kind: store.Months}, store.Facet{Column: "c", Kind: store.Numbers, DecimalComma: true}
	american := months
	american.MonthFirst = true
	for _, c := range []struct {
		model       store.Facet
		cells, want string
	}{
		{american, "03/02/2024|13/02/2024", `month ["2024-02"] [0 0]`},
		{american, "03/02/2024", `month ["2024-03"] [0] --by c takes the month to come first, as in the model's rows...`},
		{months, "03/02/2024|02/02/2024", `month ["2024-02"] [NaN 0] --by c leaves out the cells that are no dates with a clear month: 1...`},
		{numbers, "1.250|2.5", `number [] [1.25 2.5]`},
		{numbers, "#1.250", `number [] [1.25]`},
		{numbers, "1.250", `number [] [1250] --by c takes 1.234 for over a thousand...`},
	} {
		if got := read(new(NewColumn(c.model, true)), c.cells); !matches(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.cells, got, c.want)
		}
	}
}

func TestASampleHasTheKindOfAllCells(t *testing.T) {
	c := named("c")
	for _, cell := range []string{"03/04/2024", "13/04/2022"} {
		c.Survey(cell)
	}
	if got := read(c, "03/04/2024"); got != `month ["2024-04"] [0]` {
		t.Errorf("got %s", got)
	}
}
