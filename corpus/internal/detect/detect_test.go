package detect

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

func decided(t *testing.T, name, content string, o Options) (*Input, error) {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := source.File{Name: path}.Open("")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	s.Name = name
	return Decide(s, o)
}

// decision is an input, and all that is said of it: the format, the facts and the kinds of doubt, or else the start of the error.
type decision struct {
	name, content string
	o             Options
	want          string
}

func expectAll(t *testing.T, decisions []decision) {
	t.Helper()
	for _, d := range decisions {
		in, err := decided(t, d.name, d.content, d.o)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(append([]string{string(in.Format)}, in.Facts...), ", ")
			for _, doubt := range in.Doubts {
				got += "; doubt: " + doubt.Kind
			}
		}
		if got != d.want && (err == nil || !strings.HasPrefix(got, d.want) || !strings.HasPrefix(d.want, d.name)) {
			t.Errorf("%.200q:\n got %s\nwant %s", d.content, got, d.want)
		}
	}
}

// rows fills a format with the number of a row and a sentence.
func rows(n int, format string) (text string) {
	sentences := []string{"cold rain fell all day", "the hot sun was back", "wind and rain at night", "a mild and sunny week"}
	for row := range n {
		text += strings.NewReplacer("#", fmt.Sprint(row+1), "@", sentences[row%4], "%", fmt.Sprint(row*row%5)).Replace(format) + "\n"
	}
	return text
}

var none Options

func column(names ...string) Options { return Options{Columns: names} }

func TestHeaders(t *testing.T) {
	expectAll(t, []decision{
		{"a.csv", "Table 1,\nName,Remark\nAnn,cold rain\nBo,hot dry sun\n", none, `csv, header on line 2 under 1 title row, column "Remark"`},
		{"a.csv", "Weather\nWho,Where,Remark\n" + rows(3, "Ann,Rome,@"), none, `csv, header on line 2 under 1 title row, column "Remark"`},
		{"a", "sep=;\nwho;said, in short\n" + rows(3, "Ann;@"), column("2"), `csv, separated by semicolons, header on line 2, column "said, in short"; doubt: header`},
		{"a.csv", "Who,,What\nno,day,remark\n" + rows(3, "#,2024-01-0#,@"), none, `csv, header on line 2 under 1 title row, column "remark"`},
		{"a.csv", "sky,sky,air\nrain,sun,wind\n" + rows(3, "%,0.#,%"), none, "dense, in CSV, header on line 2 under 1 title row, 3 columns of numbers"},
		{"a.csv", "rain,wind\nmm,knots\n" + rows(3, "%,0.#"), none, "dense, in CSV, header on line 1, 1 more header row skipped, 2 columns of numbers"},
		{"a.csv", "Day,Q1\nDay,How was it?\n" + `"{""ImportId"":""day""}","{""ImportId"":""QID1""}"` + "\n" + rows(3, "2024-01-0#,@"), none,
			`csv, header on line 1, 2 more header rows skipped, column "Q1"`},
		{"a.csv", "Respondent ID,How was it?\n,Open-Ended Response\n" + rows(3, "10#,@"), none, `csv, header on line 1, 1 more header row skipped, column "How was it?"`},
		{"a.csv", "age,remark\nunknown,cold rain\n" + rows(3, "4#,@"), none, `csv, header on line 1, column "remark"`},
		{"a.csv", "no,remark,\n" + rows(3, "#,@,x"), none, `csv, header on line 1, column "remark"`},
		{"a.csv", "Ann,snow lay on the hills\n" + rows(3, "Bo,@"), none, `csv, header on line 1, column "snow lay on the hills"; doubt: header`},
		{"a.csv", "snow lay on the hills,ice was on the lake\n" + rows(3, "@,@"), none, "a.csv:1: name the column of text with --column, and give --no-header if"},
		{"a.dat", rows(3, "#::@"), Options{NoHeader: true}, `csv, separated by double colons, no header, column "2"`},
		{"a.txt", rows(3, "std::sort and @"), none, "text"},
	})
}

func TestColumnsOfText(t *testing.T) {
	expectAll(t, []decision{
		{"a.csv", "Body,Review\n" + rows(3, "sedan,@"), none, `csv, header on line 1, column "Review"`},
		{"a.csv", "Body,Review\n" + rows(8, "crew cab,@ #"), none, `csv, header on line 1, column "Review"`},
		{"a.csv", "Body,Review\n" + rows(3, "sedan,@"), column("Body"), `csv, header on line 1, column "Body"`},
		{"a.csv", "Body,Title,Content\n" + rows(3, "sedan,@,@"), none, `csv, header on line 1, column "Content"`},
		{"a.csv", "text,meaning\n" + rows(3, "rain,@"), none, `csv, header on line 1, column "text"; doubt: usual`},
		{"a.csv", "title,abstract\n" + rows(3, "@,hot sun"), none, `csv, header on line 1, column "abstract"`},
		{"a.csv", "no,Note,Note\n" + rows(3, "#,@,@"), none, `csv, header on line 1, columns "Note" and "Note"`},
		{"a.csv", "no,Note,Note\n" + rows(3, "#,@,@"), column("3"), `csv, header on line 1, column "Note"`},
		{"a.csv", "kind,colour,size\n" + rows(3, "ab,red,big"), none, `a.csv:1: name the column of text with --column; there are`},
		{"a.csv", "who,what,n\n" + rows(3, "ab,red,%"), none, `a.csv:1: name the column of text with --column, or give --format triplets; there are`},
		{"a.csv", "text\n" + rows(3, "@"), Options{Sheet: "1"}, "a.csv: --sheet is for workbooks"},
		{"a", "%PDF-1.7\n", Options{Format: Lines}, "a: this is a PDF"},
	})
}

func TestAModelRemembersOneOfTwoNamesakes(t *testing.T) {
	content := "no,Note,Note\n" + rows(3, "#,@,@")
	for _, asked := range []string{"Note", "3"} {
		fitted, _ := decided(t, "a.csv", content, column(asked))
		again, _ := decided(t, "a.csv", content, Options{ModelOfText: true, ModelColumns: fitted.Chosen})
		if fmt.Sprint(again.Columns) != fmt.Sprint(fitted.Columns) {
			t.Errorf("--column %s picks %v, and its model %v", asked, fitted.Columns, again.Columns)
		}
	}
}

func TestColumnsOfNumbers(t *testing.T) {
	const dense, ambiguous = "dense, in CSV, header on line 1, ", "a.csv:1: these could be rows of numbers, or triplets"
	const ratings = "1001,10,5\n1002,20,4\n1001,11,2\n"
	expectAll(t, []decision{
		{"a.csv", "a,b,id\n" + rows(3, "%,0.#,900#"), none, dense + `row names in the column "id", 2 columns of numbers`},
		{"a.csv", "a,b,id\n" + rows(3, "%,0.#,r#"), none, dense + `row names in the column "id", 2 columns of numbers`},
		{"a.csv", "a,b,town\n1,2,Rome\n3,4,Oslo\n", none, dense + `row names in the column "town", 2 columns of numbers`},
		{"a.csv", "a,b,no\n" + rows(9, "%,0.#,#"), none, dense + `row names in the column "no", 2 columns of numbers`},
		{"a.csv", "a,b,no\n" + rows(9, "%,0.#,#"), Options{ModelFeatures: []string{"a", "b", "no"}}, dense + "3 columns of numbers"},
		{"a.csv", "a,shop_id,b\n" + rows(9, "0.#,70%,%"), none, dense + `without the ids in the column "shop_id", 2 columns of numbers`},
		{"a.csv", "a,key,index\n" + rows(9, "0.#,%,1.#"), none, dense + "3 columns of numbers"},
		{"a.csv", "a,b,zip\n" + rows(4, "0.#,%,9#0#"), none, dense + "3 columns of numbers; doubt: large"},
		{"a.csv", "a;b\n1.234,5;0\n0;1\n", none, "dense, in CSV, separated by semicolons, header on line 1, 2 columns of numbers, with decimal commas"},
		{"a.csv", ",userId,movieId,rating\n" + rows(3, "#,7,#0,4"), none, ambiguous},
		{"a.csv", ",userId,movieId,rating\n" + rows(3, "#,7,#0,4"), Options{Format: Triplets}, `triplets, header on line 1, columns "userId" and "movieId" and "rating"`},
		{"a.csv", "Leser,Buch,Note\n" + ratings, none, ambiguous},
		{"a.csv", "a,b,c\n" + rows(3, "1,#,4") + rows(3, "2,#,5"), none, ambiguous},
		{"a.csv", "a,b,c\n" + rows(25, "%,#0,4"), none, dense + "3 columns of numbers; doubt: triplets; doubt: large"},
		{"a.csv", "a,b,c\n" + rows(25, "%,%,4"), none, dense + "3 columns of numbers"},
		{"a.csv", rows(3, "1::#::4::97830076#"), none, ambiguous},
	})
}

func TestDecimalMarks(t *testing.T) {
	for _, c := range []struct{ first, cell, want string }{
		{"5,5", "1.234", "1234 <nil>"}, {"5,5", "1,234", "1.234 <nil>"}, {"5,5", "1.5", `0 "1.5" is not a number with a decimal comma`},
		{"5", "1.234", "1.234 <nil>"}, {"5", "2,5", "2.5 <nil>"}, {"5", "1,234", `0 "1,234" is not a number`},
		{"5.5", "2,5", `0 "2,5" is not a number`},
	} {
		in, _ := decided(t, "a.csv", "a;b\n0;1\n"+c.first+";0\n", none)
		if got := fmt.Sprint(in.Number(c.cell)); !strings.HasPrefix(got, c.want) {
			t.Errorf("under %s, %s is %s", c.first, c.cell, got)
		}
	}
}

func TestListsOfNumbers(t *testing.T) {
	expectAll(t, []decision{
		{"a.csv", "kind,e\n" + rows(3, "x,[0.# -1e-3]"), none, `csv, header on line 1, vectors of 2 numbers in the column "e"`},
		{"a.csv", "no,basket\n" + rows(3, `#,"[70#, 800]"`), column("basket"), `csv, header on line 1, column "basket"`},
		{"a.csv", "no,counts\n" + rows(3, `#,"[70#, 800]"`), Options{Format: Dense}, `dense, header on line 1, vectors of 2 numbers in the column "counts"`},
		{"a", rows(3, `{"id": #, "e": [0.5, #]}`), none, `jsonl, vectors of 2 numbers in the field "e"`},
		{"a", rows(3, `{"text": "@", "e": [0.5, #]}`), none, `jsonl, field "text"; doubt: vectors`},
		{"a", rows(3, `{"text": "@", "e": [0.5, #]}`), column("e"), `jsonl, vectors of 2 numbers in the field "e"`},
		{"a", rows(1, `{"text": "@", "e": [1, 0]}`), Options{ModelColumns: []string{"e"}}, `jsonl, vectors of 2 numbers in the field "e"`},
		{"a", rows(3, "[0.5, #]"), none, `jsonl, vectors of 2 numbers in the field "vector"`},
		{"a", "[[0.5, 1], [1, 0]]", none, `json, vectors of 2 numbers in the field "vector"`},
	})
}

func TestFieldsOfJSON(t *testing.T) {
	const post = `{"title": "cold rain fell", "tags": [{"name": "wet"}, {"name": "grey"}]}`
	expectAll(t, []decision{
		{"a", `{"n": 2, "posts": [{"text": "a"}, {"text": "b"}]}`, none, `json, records in the field "posts", field "text"`},
		{"a", `{"n": 2, "posts": [{"said": "a"}, {"said": "b"}]}`, column("posts.said"), `json, records in the field "posts", field "said"`},
		{"a.json", `{"text": ["a", "b"]}`, Options{ModelOfText: true}, `json, with a list for each column, field "text"`},
		{"a", `{"text": {"0": "a", "1": "b"}}`, none, `json, with an object for each column, field "text"`},
		{"a", `{"text": ["a", "b"]}`, none, `json, with a list for each column, field "text"`},
		{"a", `{"text": ["a", "b"]}`, Options{ModelOfText: true}, `jsonl, field "text"`},
		{"a", `{"text": "a", "replies": [{"text": "b"}]}`, none, `jsonl, field "text"`},
		{"a", `{"vector": {"rain": 1}}`, none, `jsonl, vectors in the field "vector"`},
		{"a", post, Options{Several: true}, `jsonl, field "title"`},
		{"a", rows(3, `{"id": #, "source": {"said": "@"}}`), none, `jsonl, field "source.said"`},
		{"a", rows(3, `{"title": "@", "user": {"bio": "@"}}`), none, `jsonl, field "title"`},
		{"a", rows(3, `{"title": "@", "user": {"bio": "@", "age": #}}`), Options{Columns: []string{"user.bio"}, By: []string{"user.age"}}, `jsonl, field "user.bio"`},
		{"a", rows(3, `{"user": {"bio": "@"}}`), column("bio"), `a:1: there is no column "bio" for --column; there are ["user" "user.bio"]`},
		{"a", rows(3, `{"user": #, "item": 7, "rating": 1}`), none, `a:1: name the field of text with --column; there are`},
	})
}
