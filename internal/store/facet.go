package store

import "time"

// FacetKind is what a column of the input's table is taken for.
type FacetKind string

// The kinds. Days and weeks need version 5 of the model.
const (
	Categories FacetKind = "category"
	Days       FacetKind = "day"
	Weeks      FacetKind = "week"
	Months     FacetKind = "month"
	Years      FacetKind = "year"
	Numbers    FacetKind = "number"
)

var timeLayouts = map[FacetKind]string{Days: time.DateOnly, Weeks: time.DateOnly, Months: "2006-01", Years: "2006"}

// IsTime reports whether the values are stretches of time.
func (k FacetKind) IsTime() bool { return k == Days || k == Weeks || k == Months || k == Years }

// Label returns the value in which a day lies. The value of a week is its Monday.
func (k FacetKind) Label(day time.Time) string {
	if k == Weeks {
		day = day.AddDate(0, 0, -int(day.Weekday()+6)%7)
	}
	return day.Format(timeLayouts[k])
}

const (
	// MostValues is the most categories of a breakdown. With more, the rare categories are gathered under Other.
	MostValues = 500
	// Other is the name of the gathered categories.
	Other = "(other)"
	// ShortSpan is the most days that are counted one by one, unless the user asks for that.
	ShortSpan = 56
)

// Facet is a column that is not clustered, but by which the clusters are broken down.
type Facet struct {
	Column string    `json:"column"`
	Kind   FacetKind `json:"kind"`
	Values []string  `json:"values,omitempty"` // ascending; a month is as 2024-03

	// These say how its cells were spelled, for a later input whose own cells do not show that.
	DayFirst     bool `json:"day_first,omitempty"`
	MonthFirst   bool `json:"month_first,omitempty"`
	YearFirst    bool `json:"year_first,omitempty"`
	DecimalComma bool `json:"decimal_comma,omitempty"`

	// Widens says that Days were chosen for a ShortSpan. They become Months when later rows lengthen it.
	Widens bool `json:"widens,omitempty"`
	// Gathered says that Other counts the categories that are not listed.
	Gathered bool `json:"gathered,omitempty"`
}

// Continues reports whether later rows of another facet are to be counted with the rows of this facet.
func (f *Facet) Continues(other *Facet) bool {
	return f.Column == other.Column && (f.Kind == other.Kind || f.Widens && other.Widens)
}

// FacetCells is a facet with each row's number, or its place among the values. A missing cell is NaN.
type FacetCells struct {
	Facet
	Cells    []float64
	MoreTags []Tag // of the rows whose cells are lists
}

// Tag is a further value of a row.
type Tag struct{ Row, Place int }
