package corpus

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/sivf"
)

// namesOf fits clusters of the given documents, in which # stands for a word that few others have.
func namesOf(t *testing.T, o Options, clusters ...[]string) (names []string, model *sivf.Model) {
	var documents []string
	var labels []int32
	for c, forms := range clusters {
		for i := range 100 {
			documents = append(documents, strings.ReplaceAll(forms[i%len(forms)], "#", fmt.Sprintf("x%dy%d", c, i/2)))
			labels = append(labels, int32(c))
		}
	}
	rows, err := FromStrings(t.Context(), o, documents...)
	check(t, err)
	result, err := sivf.Fit(t.Context(), rows, sivf.Options{InitLabels: labels, NoRefine: true, Weighting: "topical"})
	check(t, err)
	model = savedAndLoaded(t, result.Model)
	descriptions, err := model.Describe(t.Context(), sivf.Engine{})
	check(t, err)
	for _, d := range descriptions {
		names = append(names, d.Name)
	}
	return names, model
}

func TestNamesArePhrasesThatTheMembersHave(t *testing.T) {
	clusters := [][]string{
		{"The Red Sox beat #.", "Red Sox fans, #", "RED SOX: # in Boston", "Boston, # and the Red Sox"},
		{"Fine-tuning of #", "# needs fine-tuning", "# by fine-tuning"},
		{"an anomaly in #", "anomalies of #, and an anomaly", "# anomalies"},
		append(slices.Repeat([]string{"a list, for # items"}, 19), "a list of items in wordpress, wordpress, wordpress"),
		{"#"},
		{"Tour de France #", "# on the Tour de France"},
		{"# 東京大学", "東京大学、#"},
	}
	for _, o := range []Options{{}, {Stem: "english"}, {Ngrams: 2}} {
		names, _ := namesOf(t, o, clusters...)
		expect(t, strings.Join(names, "|"), "Red Sox, Boston|fine-tuning|anomaly|items, list|(mixed)|Tour de France|東京大学")
	}
	_, model := namesOf(t, Options{}, clusters[0], []string{"# at the Red Sox stadium"})
	groups, _, err := model.Group(t.Context(), 1, sivf.Engine{})
	check(t, err)
	descriptions, err := groups.Describe(t.Context(), sivf.Engine{})
	check(t, err)
	expect(t, strings.Contains(descriptions[0].Name, "Red Sox"), "true")
}

func TestOtherTerms(t *testing.T) {
	for want, o := range map[string]Options{
		"09:1 15t09:1 2024:1 30z:1 b2b:1 new:1 york:1": {},
		"b2b:1 new:1 york:1":                           {NoNumbers: true},
		"b2b:1 new:1 new york:1 york:1 york b2b:1":     {NoNumbers: true, Ngrams: 2},
		"_b2b_:1 _in_:1 _new_:1 _york:1 _é_:1 york_:1": {NoNumbers: true, CharNgrams: 5},
	} {
		expect(t, read(t, "2024-09-15T09:30Z New York in B2B, é", o), want)
	}
	expect(t, read(t, "running dogs", Options{Ngrams: 2, Stem: "english"}), "dogs:1 running:1 running dogs:1")
	expect(t, read(t, "0 1:1", Options{Ngrams: 2}), "in: this is a matrix, and --ngrams, --char-ngrams and --no-numbers are for text")
}

// misspelled returns 100 made-up names in eight spellings each, with typos and legal forms.
func misspelled() (names []string) {
	random, letters := rand.New(rand.NewPCG(5, 6)), "bcdfglmnprstv"
	for range 100 {
		var name string
		for range 4 {
			name += string(letters[random.IntN(len(letters))]) + string("aeiou"[random.IntN(5)])
		}
		for spelling := range 8 {
			at, own := 1+random.IntN(6), strings.ToUpper(name[:1])+name[1:]
			if spelling > 3 {
				own = own[:at] + own[at+1:]
			}
			names = append(names, own+[]string{" Inc.", " Corp", " Holdings", " Ltd", ""}[random.IntN(5)])
		}
	}
	return names
}

func TestCharactersJoinSpellings(t *testing.T) {
	var told string
	names := misspelled()
	_, err := FromStrings(t.Context(), Options{Warn: func(warning string) { told = warning }}, names...)
	check(t, err)
	expect(t, strings.Contains(told, "--char-ngrams 3"), "true")
	rows, err := FromStrings(t.Context(), Options{CharNgrams: 3}, names...)
	check(t, err)
	result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 100})
	check(t, err)
	descriptions, err := result.Model.Describe(t.Context(), sivf.Engine{})
	check(t, err)
	astray := 0
	for i, label := range result.Labels {
		if !strings.HasPrefix(descriptions[label].Name, names[i/8*8][:8]) {
			astray++
		}
	}
	if astray > len(names)/25 {
		t.Errorf("%d of %d spellings are not in the cluster of their name", astray, len(names))
	}
}

func TestAVersion4ModelRemembersItsTerms(t *testing.T) {
	file, err := os.Open("../sivf/testdata/v4.sivf")
	check(t, err)
	defer func() { _ = file.Close() }()
	model, err := sivf.Load(file)
	check(t, err)
	rows, err := FromStrings(t.Context(), Options{Model: model}, "Microsft 12", "walmrt", "the 2024")
	check(t, err)
	labels, _, err := model.Predict(t.Context(), rows, sivf.Engine{})
	check(t, err)
	descriptions, err := model.Describe(t.Context(), sivf.Engine{})
	check(t, err)
	expect(t, fmt.Sprint(labels, descriptions[0].Name, model.Breakdowns(), model.Summary().Typical[1][0].Place),
		"[0 1 -1]Microsoft[{state category [AR WA] [[0 2] [2 0]] []} {staff number [] [[2] [1]] [2 21]}]row 5")
}

func TestTypicalRowsSayWherePeopleSeeThem(t *testing.T) {
	for want, f := range map[string]files{
		"row 5/":        {"in.csv": "Title\nn,text\n1,\"of\nthe\"\n\n1,pie\n"},
		"row 3/b7":      {"in.csv": "user_id,ticket_id,text\nu,a6,the\nu,b7,pie\n"},
		"line 3/":       {"in.txt": "\nthe\npie\n"},
		"line 4/8":      {"in.jsonl": "\n{\"id\":7,\"text\":\"the\"}\n\n{\"id\":8,\"text\":\"pie\"}\n"},
		"record 2/":     {"in.json": "[{\"text\":\"the\"},\n\n{\"text\":\"pie\"}]"},
		"b.csv, row 2/": {"in/a.csv": "text\nthe\n\nthe\n", "in/b.csv": "text\npie\n"},
	} {
		path, _, _ := strings.Cut(slices.Min(slices.Collect(maps.Keys(f))), "/")
		rows, err := Read(t.Context(), Options{Excerpts: true}, f.write(t)+"/"+path)
		check(t, err)
		result, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 1})
		check(t, err)
		example := result.Model.Summary().Typical[0][0]
		expect(t, example.Place+"/"+example.ID, want)
		expect(t, rows.Info().HasIDs, "false")
	}
}

func TestAColumnOfByIsNotClustered(t *testing.T) {
	expect(t, read(t, "kind,a,b\nx,1,0\nx,0,2\n", Options{By: []string{"kind"}}), "a:1|b:2")
	expect(t, read(t, "note,remark\nred apple pie,seen it before\n", Options{By: []string{"remark"}}), "apple:1 pie:1 red:1")
	expect(t, read(t, "text\npie\n", Options{By: []string{"day"}}), `in:1: there is no column "day" for --by; there are ["text"]`)
}

func TestAnUpdateKeepsTheNamesOfCharacterClusters(t *testing.T) {
	rows, err := FromStrings(t.Context(), Options{CharNgrams: 3}, "Siemens AG", "Siemens", "Siemens Energy", "Walmart", "Walmart", "Nokia")
	check(t, err)
	fitted, err := sivf.Fit(t.Context(), rows, sivf.Options{K: 3})
	check(t, err)
	namesAfter := func(batch sivf.Rows, add int) (names []string) {
		updated, err := fitted.Model.Update(t.Context(), batch, sivf.UpdateOptions{Add: add})
		check(t, err)
		descriptions, err := updated.Model.Describe(t.Context(), sivf.Engine{})
		check(t, err)
		for _, d := range descriptions {
			names = append(names, d.Name)
		}
		return slices.Sorted(slices.Values(names))
	}
	rows, err = FromStrings(t.Context(), Options{Model: fitted.Model, NewTerms: true}, "Siemmens", "Toyota", "Toyota", "Nokian", "Nokian")
	check(t, err)
	expect(t, namesAfter(rows, 1), "[Nokian Siemens Toyota Walmart]")
	expect(t, namesAfter(fitted.Model.Centroids(), 0), "[Nokia Siemens Walmart]")
}

// Only its documents can name a cluster of character n-grams.
func TestTheSampleOfCharactersMissesNoDocument(t *testing.T) {
	documents := append(misspelled(), slices.Repeat([]string{strings.Repeat("- ", 1000) + "remark"}, 5000)...)
	c, err := FromStrings(t.Context(), Options{CharNgrams: 3}, documents...)
	check(t, err)
	expect(t, len(c.dataset().Sample.Texts), fmt.Sprint(len(documents)))
}
