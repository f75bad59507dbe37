package report_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/sivf-go/kmeans/corpus"
	"github.com/sivf-go/kmeans/report"
	"github.com/sivf-go/kmeans/sivf"
)

func Example() {
	ctx := context.Background()
	rows, err := corpus.FromStrings(ctx, corpus.Options{Excerpts: true}, "apple pie", "fast car", "pear pie", "car engine")
	if err != nil {
		log.Fatal(err)
	}
	result, err := sivf.Fit(ctx, rows, sivf.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	var page strings.Builder
	if err := report.Write(ctx, &page, result.Model, report.Options{Title: "Pies & cars"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(page.String(), "Pies &amp; cars"), strings.Contains(page.String(), "pear pie"))
	// Output: true true
}
