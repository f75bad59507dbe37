// Package report writes a model as one self-contained HTML page.
package report

import (
	_ "embed"
	"html/template"
	"io"

	"github.com/sivf-go/kmeans/sivf"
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
	Number  int       `json:"number"`
	Size    int64     `json:"size"`
	Terms   []string  `json:"terms"`
	Typical []example `json:"typical"`
}

type example struct {
	Row        int64   `json:"row"`
	Similarity float32 `json:"similarity"`
	ID         string  `json:"id,omitempty"`
	Excerpt    string  `json:"excerpt,omitempty"`
}

type step struct {
	Moved     int64   `json:"moved"`
	Objective float64 `json:"objective"`
	Refining  bool    `json:"refining,omitempty"`
}

// data reaches the page as JSON, and the script only ever sets it as text.
type data struct {
	Rows      int64     `json:"rows"`
	Terms     int       `json:"terms"`
	Objective float64   `json:"objective"`
	Converged bool      `json:"converged"`
	History   []step    `json:"history"`
	Clusters  []cluster `json:"clusters"`
}

// Write writes the page.
func Write(out io.Writer, m *sivf.Model) error {
	s := m.Summary()
	d := data{Rows: s.Rows, Terms: s.Terms, Objective: s.Objective, Converged: s.Converged}
	for _, iteration := range s.History {
		d.History = append(d.History, step{iteration.Moved, iteration.Objective, iteration.Refining})
	}
	for c, size := range m.Sizes() {
		d.Clusters = append(d.Clusters, cluster{Number: c, Size: size, Terms: m.TopTerms(c, topTerms)})
		for n := 0; s.Typical != nil && n < len(s.Typical[c]); n++ {
			d.Clusters[c].Typical = append(d.Clusters[c].Typical, example(s.Typical[c][n]))
		}
	}
	return page.Execute(out, struct {
		Input  string
		Data   data
		Style  template.CSS
		Script template.JS
	}{s.Input, d, template.CSS(style), template.JS(script)})
}
