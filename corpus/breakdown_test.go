package corpus

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

func TestAWorkbooksCellsCountByTheirValues(t *testing.T) {
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "in.xlsx")
	day := time.Date(2023, time.January, 15, 18, 0, 0, 0, time.UTC)
	check(t, book.SetSheetRow("Sheet1", "A1", &[]string{"id", "x", "owed", "when", "zip", "text"}))
	check(t, book.SetSheetRow("Sheet1", "A2", &[]any{1234567890123456, 1.125, -1200, day, 1234, "apple pie"}))
	check(t, book.SetSheetRow("Sheet1", "A3", &[]any{1234567890123457, 2.375, 200, day.AddDate(0, 4, 0), 56789, "pear pie"}))
	for column, format := range map[string]string{"B": "0", "C": `#,##0 "days";[Red](#,##0)`, "D": "d-mmm", "E": "00000"} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		check(t, err)
		check(t, book.SetCellStyle("Sheet1", column+"2", column+"3", style))
	}
	check(t, book.SaveAs(path))
	warn := func(warning string) { t.Error(warning) }
	rows, err := Read(t.Context(), Options{Columns: []string{"text"}, IDColumn: "id", By: []string{"x", "owed", "when", "zip"}, Warn: warn}, path)
	check(t, err)
	result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 1})
	check(t, err)
	expect(t, fmt.Sprint(rows.ID(0), " ", rows.ID(1), result.Model.Breakdowns()),
		"1234567890123456 1234567890123457[{x number [] [[2]] [1.75]} {owed number [] [[2]] [-500]} "+
			"{when month [2023-01 2023-05] [[1 1]] []} {zip category [01234 56789] [[1 1]] []}]")
}

func TestAVersion5ModelHasDaysTagsAndAddedClusters(t *testing.T) {
	file, err := os.Open("../sivf/testdata/v5.sivf")
	check(t, err)
	defer func() { _ = file.Close() }()
	model, err := sivf.Load(file)
	check(t, err)
	all := trend.Of(model)
	expect(t, fmt.Sprint(all[0].Breakdown, all[0].NewSince, all[1].Breakdown, all[1].Rows),
		"{day day [2024-03-02 2024-03-03 2024-03-09 2024-03-10] [[1 1 0 0] [0 0 1 1]] []} [ 2024-03-09] "+
			"{tags category [ food motor sweet] [[0 2 0 1] [1 0 1 0]] []} [2 2]")
}
