// Package report writes a model as one self-contained HTML page.
package report

import (
	"cmp"
	"context"
	"embed"
	"html/template"
	"io"
	"regexp"

	"github.com/sivf-go/kmeans/internal/store"
	"github.com/sivf-go/kmeans/sivf"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string
	//go:embed *.js
	scripts embed.FS

	page = template.Must(template.New("page").Parse(pageSource))
	// forReaders is the indents, blank lines and comments of the scripts, which the page does without.
	forReaders = regexp.MustCompile(`(?m)^\s*//.*\n|^\s+| // .*`)
	// spacing is the same for the style sheet.
	spacing = regexp.MustCompile(`\s*([{};])\s*(?:/\*.*?\*/\s*)?|([:,]) `)
)

type step struct {
	Moved     int64   `json:"moved"`
	Objective float64 `json:"objective"`
}

// data reaches the page as JSON, and the script only ever sets it as text.
type data struct {
	Rows      int64    `json:"rows"`
	Terms     int      `json:"terms"`
	Weighting string   `json:"weighting"`
	Objective float64  `json:"objective"`
	Converged bool     `json:"converged"`
	History   []step   `json:"history"`
	Levels    [][]node `json:"levels"`              // the clusters, then their groups, and so on
	Words     []word   `json:"words,omitempty"`     // commonest first
	Estimated bool     `json:"estimated,omitempty"` // their counts are
	Facets    []facet  `json:"facets,omitempty"`
}

// Options adjust the page. None is needed.
type Options struct {
	Title string // its heading; "" for "Clusters of" and the name of the model's input
}

// Write writes the page of a model, as sivf report does.
func Write(ctx context.Context, out io.Writer, m *sivf.Model, o Options) (err error) {
	s := m.Summary()
	d := data{Rows: s.Rows, Terms: s.Terms, Weighting: s.Weighting, Objective: s.Objective, Converged: s.Converged, Words: wordsOf(m), Estimated: store.Open(m).Summary.Estimated, Facets: facetsOf(m)}
	for _, iteration := range s.History {
		d.History = append(d.History, step{iteration.Moved, iteration.Objective})
	}
	d.Levels, err = levelsOf(ctx, m)
	if err != nil {
		return err
	}
	var script string
	for _, name := range []string{"tree.js", "labels.js", "treemap.js", "details.js", "facets.js", "course.js", "list.js", "search.js", "plots.js", "page.js"} {
		source, _ := scripts.ReadFile(name) // It is embedded.
		script += forReaders.ReplaceAllString(string(source), "")
	}
	title := "Clusters"
	if s.Input != "" {
		title += " of " + s.Input
	}
	return page.Execute(out, struct {
		Title  string
		Data   data
		Style  template.CSS
		Script template.JS
	}{cmp.Or(o.Title, title), d, template.CSS(spacing.ReplaceAllString(style, "$1$2")), template.JS(script)})
}
