package output

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sivf-go/kmeans/internal/trend"
	"github.com/sivf-go/kmeans/sivf"
)

// This file adds the columns of --by to the list of clusters.

// aboutBreakdowns says what each column was taken for, or is "" without any.
func aboutBreakdowns(m *sivf.Model) string {
	var parts []string
	for _, b := range trend.Of(m) {
		kind := "by " + b.Kind
		switch {
		case b.HasTags:
			kind = "as lists of tags"
		case b.Kind == "category" || b.Kind == "number":
			kind = "as a " + b.Kind
		}
		parts = append(parts, b.Column+" "+kind)
	}
	if parts == nil {
		return ""
	}
	return "The clusters are broken down: " + strings.Join(parts, "; ") + "."
}

func shown(value string) string {
	if value == "" {
		return "(blank)"
	}
	return value
}

// breakdownHeader returns the CSV columns, each after a comma: one for each value, or one for a mean.
func breakdownHeader(breakdowns []trend.Breakdown) (header string) {
	for _, b := range breakdowns {
		if b.Means != nil {
			header += "," + cell(b.Column+": mean")
		}
		for _, value := range b.Values {
			header += "," + cell(b.Column+": "+shown(value))
		}
	}
	return header
}

// appendBreakdowns appends a cluster's cells under breakdownHeader.
func appendBreakdowns(line []byte, breakdowns []trend.Breakdown, cluster int) []byte {
	for _, b := range breakdowns {
		if b.Means != nil {
			line = append(append(line, ','), meanOf(b, cluster, 7)...)
		}
		for at := range b.Values {
			line = strconv.AppendInt(append(line, ','), b.Counts[cluster][at], 10)
		}
	}
	return line
}

// meanOf returns a cluster's mean to some digits, without an exponent, or "" if it has no number.
func meanOf(b trend.Breakdown, cluster, digits int) string {
	if b.Counts[cluster][0] == 0 {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(b.Means[cluster], 'e', digits-1, 64), 64) // It is a number.
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// inBrief returns a few words on each cluster: its mean, its commonest category, or how its share has changed.
func inBrief(b trend.Breakdown) (briefs []string) {
	trends := b.Trends
	for cluster, counts := range b.Counts {
		rows, brief := b.Rows[cluster], ""
		switch most := slices.Max(counts); {
		case rows <= 0:
		case b.NewSince[cluster] != "":
			brief = "new since " + Plain(b.NewSince[cluster])
		case b.Means != nil:
			brief = meanOf(b, cluster, 4)
		case trends == nil:
			brief = fmt.Sprintf("%d%% %.24s", (200*most/rows+1)/2, Plain(shown(b.Values[slices.Index(counts, most)])))
		case trends.Factors[cluster] > 1:
			brief = fmt.Sprintf("rising ×%.1f", trends.Factors[cluster])
		case trends.Factors[cluster] < 1:
			brief = fmt.Sprintf("falling ×%.2f", trends.Factors[cluster])
		default:
			brief = "steady"
		}
		briefs = append(briefs, brief)
	}
	return briefs
}
