// Package report writes a model as one self-contained HTML page.
package report

import (
	_ "embed"
	"html/template"
	"io"

	"github.com/sivf-go/kmeans/internal/model"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string
	//go:embed page.js
	script string

	page = template.Must(template.New("page").Parse(pageSource))
)

const topTerms = 12

type cluster struct {
	Number  int             `json:"number"`
	Size    int64           `json:"size"`
	Terms   []string        `json:"terms"`
	Typical []model.Example `json:"typical"`
}

// data reaches the page as JSON, and the script only ever sets it as text.
type data struct {
	Rows      int64        `json:"rows"`
	Terms     int          `json:"terms"`
	Objective float64      `json:"objective"`
	Converged bool         `json:"converged"`
	History   []model.Step `json:"history"`
	Clusters  []cluster    `json:"clusters"`
}

// Write writes the page.
func Write(out io.Writer, m *model.Model) error {
	s := &m.Summary
	d := data{s.Rows, m.Centroids.Cols, s.Objective, s.Converged, s.History, make([]cluster, len(s.Sizes))}
	for c, size := range s.Sizes {
		if d.Clusters[c] = (cluster{Number: c, Size: size, Terms: m.TopTerms(c, topTerms)}); s.Typical != nil {
			d.Clusters[c].Typical = s.Typical[c]
		}
	}
	return page.Execute(out, struct {
		Input  string
		Data   data
		Style  template.CSS
		Script template.JS
	}{s.Input, d, template.CSS(style), template.JS(script)})
}
