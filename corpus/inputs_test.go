package corpus

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/internal/ranks"
	"github.com/sivf-go/kmeans/sivf"
)

// input is something that people bring, with its rows or its error, and a part of what they are told.
type input struct {
	files      files
	path       string
	o          Options
	want, told string
}

func file(name, content string, o Options, want, told string) input {
	return input{files{name: content}, name, o, want, told}
}

const (
	weather    = "cold:1 rain:1|hot:1 sun:1|rain:1 wind:1"
	hybrid     = `{"values":[0.5,1],"sparse_values":{"indices":[9],"values":[2]}}` + "\n" + `{"values":[1,0.5],"sparse_values":{"indices":[5],"values":[3]}}`
	namedFiles = "a cold:1 rain:1|b/c hot:1 sun:1|b.txt rain:1 wind:1"
)

var (
	weatherFiles = files{"a": "cold rain", "b/c": "hot sun", "b.txt": "wind, rain", ".hidden": "snow"}
	csrFile      = littleEndian[int64](3, 3, 3, 0, 2, 2, 3) + littleEndian[int32](2, 0, 1) + littleEndian[float32](2.5, 1, -3)
	posts        = parquetOf(post{1, new("cold rain"), []string{"wet", "grey"}}, post{2, nil, nil}, post{3, new("hot sun"), []string{"dry"}})
)

var inputs = []input{
	// Headers and columns
	file("a.csv", "no,kind,remark\n1,text,cold rain\n2,body,hot sun\n3,text,wind and rain\n", Options{}, weather, `column "remark"`),
	file("a.csv", "Remark\ncold rain\nBody\nhot sun\n", Options{}, "cold:1 rain:1|body:1|hot:1 sun:1", "header on line 1"),
	file("a", "no,remark\n1,cold rain\n2,hot sun\n3,wind and rain\n", Options{}, weather, "CSV"),
	file("a", "rain, text, wind\nsun, sand, sea\n", Options{}, "rain:1 text:1 wind:1|sand:1 sea:1 sun:1", "a document a line"),
	file("a.csv", "mild day\ncold rain\nhot sun\nrain wind\n", Options{}, weather, "give --no-header if it is a document"),
	file("a.csv", "7,cold rain\n8,hot sun\n9,rain wind\n", Options{}, "a.csv:1: the first row looks like data, not like a header; give --no-header, and --column with a number", ""),
	file("a.csv", "7,cold rain\n8,hot sun\n9,rain wind\n", Options{NoHeader: true, Columns: []string{"2"}}, weather, "no header"),
	file("a.csv", "sky,air\ncold,rain\nhot,sun\nrain,wind\n", Options{Columns: []string{"sky", "air"}}, weather, `columns "sky" and "air"`),
	file("a.csv", "ask,reply\ncold wet rain,hot dry sun\nhigh wind now,low cloud here\n", Options{}, `a.csv:1: name the column of text with --column; there are ["ask" "reply"]`, ""),
	file("a.csv", "no,text\n1,cold rain\n,\n2,hot sun\n3,rain wind\n", Options{}, weather, "1 empty row skipped"),
	file("a.xlsx", workbook([]string{"Weather"}, nil, []string{"no", "text"}, []string{"1", "cold rain"}, []string{"2", "hot sun"}, []string{"3", "rain wind"}),
		Options{}, weather, "header on line 3 under 1 title row"),
	file("a", posts, Options{IDColumn: "id"}, "1 cold:1 rain:1|2|3 hot:1 sun:1", "Parquet"),
	file("a", posts, Options{Columns: []string{"tags"}}, "grey:1 wet:1||dry:1", `column "tags"`),
	file("a", posts[:len(posts)-9], Options{}, "a: not a whole Parquet file: ...", ""),
	file("a.xlsx", workbook([]string{"no", "text"}, []string{"1", "cold rain"}, []string{"2", "hot sun", "", "ask about this"}, []string{"3", "rain wind"}),
		Options{Sheet: "1"}, weather, "beyond column 2 have no header"),
	file("a.csv", "no,note,note\n1,cold,rain\n2,hot,sun\n3,rain,wind\n", Options{Columns: []string{"note"}}, weather, `columns "note" and "note"`),
	{files{"d/sky=wet/part-00000": posts, "d/sky=dry/part-00000": posts}, "d", Options{IDColumn: "sky"}, "dry cold:1 rain:1|dry|dry hot:1 sun:1|wet cold:1 rain:1|wet|wet hot:1 sun:1", "Parquet"},
	file("a", "sky\tremark\ndry wet\tstring\nclass\tmeta include=True\nwet\tcold rain\ndry\thot sun\nwet\train wind\n", Options{}, weather, "2 more header rows"),
	file("a", "mm\tknots\thours\tdays\ncontinuous\tcontinuous\tcontinuous\tcontinuous\n\t\t\t\n1.5\t0\t0\t0\n0\t2.5\t0\t0\n", Options{}, "mm:1.5|knots:2.5", "2 more header rows"),

	// Quotes
	file("a.tsv", "key\ttext\nx\t\"cold\nmostly\train\"\ny\thot sun\n", Options{StopWords: "none"}, "cold:1 mostly:1 rain:1|hot:1 sun:1", "read as one row"),
	file("a.tsv", "no\ttext\n1\t\"cold rain\n2\thot sun\"\n3\train wind\n", Options{}, weather, "TSV"),
	file("a.csv", "no,text\n1,2\" cold rain\n2,hot 3\" sun\n3,rain wind\n", Options{}, weather, ""),
	file("a.csv", "no,text\n1,\"\\\"cold\\\", rain\"\n2,hot sun\n3,rain wind\n", Options{}, weather, ""),
	file("a.txt", "\"mm\" \"text\"\n\"1\" 4 \"cold rain\"\n\"2\" 0 \"hot sun\"\n\"3\" 4 \"rain wind\"\n", Options{}, weather, "as R writes them"),
	file("a.csv", "no,text\n1,\"cold rain\n2,hot sun\n", Options{}, "a.csv:2: a quoted field is never closed, or has a stray quote on a later line", ""),

	// JSON
	file("a", "[\n {\"text\": \"cold rain\", \"mm\": NaN},\n {\"mm\": -Infinity},\n {\"text\": \"NaN]\"}\n]", Options{}, "cold:1 rain:1||nan:1", "1 record without the field"),
	file("a", `[{"text": "cold rain"}, {"text": "hot`, Options{}, "a:1: record 2: the file ends within this record", ""),
	file("a", `{"id":"x","vector":{"Sun":0.5,"##ny":2,"off":0}}`+"\n"+`{"id":"y","vector":{}}`, Options{IDColumn: "id"}, "x ##ny:2 Sun:0.5|y", "vectors"),
	file("a", `{"vector":{"sun":1}}`+"\n"+`{"vector":{"sun":NaN}}`, Options{}, `a:2: a weight in the field "vector" is null or not finite`, ""),
	file("a", `{"n": 3, "rows": [{"a": {"b": "cold rain"}}, {"a": {"b": "hot sun"}}, {"a": {"b": "rain wind"}}]}`, Options{}, weather, `records in the field "rows", field "a.b"`),
	file("a", `{"no": {"0": 1, "1": 2}, "text": {"0": "rain", "1": 404}}`, Options{}, "rain:1|404:1", "an object for each column"),
	file("a", `[{"text": "rain"}, {"text": {}}]`, Options{}, `a:1: record 2: the field "text" is not text`, ""),
	file("a", `{"id":"x","e":[1,0,2.5]}`+"\n"+`{"id":"y"}`+"\n\n"+`{"id":"z","e":[0,-3,0]}`, Options{IDColumn: "id"}, "x 0:1 2:2.5|y|z 1:-3", "vectors of 3 numbers"),
	{files{"d/a.jsonl": `{"e":[0.5,1]}`, "d/b.jsonl": `{"e":[0.5,1,2]}`}, "d", Options{}, "d/b.jsonl: its vectors have 3 numbers, and the others 2", ""},
	file("a", `[[1,0,2.5],[1,2]]`, Options{}, `a:1: record 2: "vector": the vector has 2 numbers, and the first 3`, ""),
	file("a", `{"Q1": {"ann": "cold rain", "bo": "hot sun", "cy": "rain wind"}}`, Options{}, weather, "an object for each column"),
	file("a", `{"Q1": {"ann": 1, "bo": 2}, "Q2": {"ann": "cold rain", "bo": "hot sun"}}`, Options{}, "cold:1 rain:1|hot:1 sun:1", "an object for each column"),
	file("a", `{"d1": {"n": 1, "m": 2, "k": 3, "say": "cold rain"}, "d2": {"n": 1, "m": 2, "k": 3, "say": "hot sun"}}`, Options{}, "cold:1 rain:1|hot:1 sun:1", "an object for each key"),
	file("a", `{"text": "rain"}`, Options{Columns: []string{strings.Repeat("a.", 16) + "a"}}, `a:1: the path "a.a.a.a.a.a.a.a.a.a.a.a.a.a.a.a.a" is deeper than the limit of 16 levels`, ""),

	// Sparse vectors
	file("a", `{"indices":[2,0],"values":[2.5,1]}`+"\n{}\n"+`{"indices":[1],"values":[-3]}`, Options{}, smallOne, `sparse vectors in the fields "indices" and "values"`),
	file("a", `{"indices":[2,0],"values":[2.5,1]}`, Options{}, "0:1 2:2.5", "sparse vectors"),
	file("a", `{"points":[{"id":7,"vector":{"words":{"indices":[4000000000],"values":[1]}}},{"id":8,"vector":{}}]}`, Options{IDColumn: "id"}, "7 4000000000:1|8", `"vector.words.values"`),
	file("a.csv", "id, Indices, Values\n1,[7],[2.5]\n2,[3],[1.5]\n", Options{}, "7:2.5|3:1.5", "sparse vectors"),
	file("a", hybrid, Options{}, "0:0.5 1:1|0:1 1:0.5", `--column "sparse_values" reads those`),
	file("a", hybrid, Options{Columns: []string{"sparse_values"}}, "9:2|5:3", "sparse vectors"),
	file("a", parquetOf(point{1, sparse{[]int32{2, 0}, []float32{2.5, 1}}}, point{ID: 2}, point{3, sparse{[]int32{1}, []float32{-3}}}), Options{}, smallOne, "sparse vectors"),
	file("a", parquetOf(point{1, sparse{[]int32{7}, []float32{2}}}), Options{Columns: []string{"vector"}}, "7:2", "sparse vectors"),
	file("a.csv", "id,vector\n1,\"{'indices': [2, 0], 'values': [2.5, 1]}\"\n2,\n3,\"{'indices': [1], 'values': [-3]}\"\n", Options{}, smallOne, "sparse vectors"),
	file("a", `{"indices":[1],"values":[1]}`+"\n"+`{"indices":[1,2],"values":[1]}`, Options{}, `a:2: "values": the vector has 1 value and 2 in its list of indices`, ""),
	file("a", `{"indices":[1],"values":[1]}`+"\n"+`{"indices":[-1],"values":[1]}`, Options{}, `a:2: "indices": "-1" is not an index, which is a whole number from 0 up`, ""),

	// Numbers
	file("a.csv", "x,y\n0.5,1\n1.5,2\n", Options{}, "x:0.5 y:1|x:1.5 y:2", "sivf clusters by cosine"),
	file("a.csv", "mm;id;knots\n1;901;2,5\n0;905;-3\n", Options{}, "901 mm:1 knots:2.5|905 knots:-3", "decimal commas"),
	file("a", "3 3 2\n0,1 0:1 2:2.5\n\n 1:-3\n", Options{}, smallOne, "indices from 0"),
	file("a", "0 1:1 3:2.5 # Column indices are zero-based\n0 2:1\n", Options{}, "1:1 3:2.5|2:1", "indices from 0"),
	file("a.csv", "mm,text,knots\n1,0,2.5\n0,0,0\n0,-3,0\n", Options{}, "mm:1 knots:2.5||text:-3", "3 columns of numbers"),
	file("a.csv", "mm,knots,hours\n1,0,2\n#REF!,1,0\n3,4,0\n", Options{Format: "dense"}, `a.csv:3: column "mm": "#REF!" is not a number`, ""),
	file("a.csv", "user,item,stars\n7,1,5\n3,2,4\n", Options{}, "a.csv:1: these could be rows of numbers, or triplets of row, column and value; give --format dense or --format triplets", ""),
	file("a.csv", "user,item,stars\nzoe,tea,5\nal,jam,4\nzoe,jam,1\nzoe,tea,2\n", Options{Format: "triplets"}, "zoe jam:1 tea:7|al jam:4", "triplets"),
	file("a", csrFile, Options{}, smallOne, "big-ann"),
	file("a", csrFile[:len(csrFile)-4], Options{}, "a: the header declares 3 rows, 3 columns and 3 entries, which does not fit a .csr file of 76 bytes", ""),
	file("a", npy("<f8", "False", "(3, 3)", littleEndian[float64](1, 0, 2.5, 0, 0, 0, 0, -3, 0)), Options{}, smallOne, "npy"),
	file("a", npy("<f2", "True", "(3, 3)", littleEndian[uint16](0x3c00, 0, 0, 0, 0, 0xc200, 0x4100, 0, 0)), Options{}, smallOne, "npy"),
	file("a", npy("<f4", "False", "(9999999, 9999999)", "1234"), Options{}, "a: ...", ""),

	// Folders and archives
	file("a", zipped(weatherFiles), Options{}, namedFiles, "a document a file"),
	file("a", gzipped(tarred(weatherFiles))+strings.Repeat("\x00", 100), Options{}, namedFiles, "a document a file"),
	file("a", zipped(files{"t.csv": "text\ncold rain\nhot sun\nrain wind\n"}), Options{}, weather, "CSV"),
	file("a", zipped(files{"in.zip": zipped(weatherFiles)}), Options{}, "a/in.zip: an archive within a folder or archive is not read; unpack it first", ""),
	{files{"d/_SUCCESS": "", "d/part-00000": "0 0:1 2:2.5\n0\n", "d/part-00001": "0 1:-3\n"}, "d", Options{}, smallOne, "svmlight"},
	{files{"d/x.jsonl": `{"text":"cold rain"}` + "\n" + `{"text":"hot sun"}`, "d/y.jsonl": `{"text":"rain wind"}`}, "d", Options{}, weather, "JSON Lines"},
	{files{"d/matrix.mtx": market + "coordinate real general\n1 1 1\n1 1 1\n", "d/genes.tsv": "x\n"}, "d", Options{}, "d/matrix.mtx is Matrix Market, but ...", ""},
	{files{"d/a": "<html><style>b { top: 0 }</style><p class=x>c<b>old</b></p>rain&amp;<script>let sun</script>", "d/b": "grün", "d/c": "gr\xfcn"},
		"d", Options{}, "a cold:1 rain:1|b grün:1|c grün:1", "UTF-8 and windows-1252"},
	{files{"d/a": "cold <br> rain", "d/b": "%PDF-1.4\n\x93 obj", "d/c": zipped(files{"[Content_Types].xml": ""})}, "d", Options{},
		"a br:1 cold:1 rain:1|b|c", "PDF, Word and other binary documents are not read, and their rows are empty: 2 files"},

	// Words
	file("a.csv", "no,text\n1,cold<br>rain\n2,hot&nbsp;sun\n3,rain &amp; wind\n4,NA\n", Options{}, weather+"|", ""),
	file("a", "ILIK\nılık İçin\n", Options{StopWords: "turkish"}, "ılık:1|ılık:1", ""),
	file("a", "the rain\nund sun\n", Options{StopWords: "english", MoreStopWords: []string{"german"}}, "rain:1|sun:1", ""),
	file("a", "les chevaux\nun cheval et des chevaux\n", Options{Stem: "french"}, "chevaux:1|chevaux:2", ""),
}

func TestInputsThatPeopleBring(t *testing.T) {
	for i, in := range inputs {
		got, told := readFiles(t, in.files, in.o, in.path)
		if start, open := strings.CutSuffix(in.want, "..."); got != in.want && (!open || !strings.HasPrefix(got, start)) || !strings.Contains(told, in.told) {
			t.Errorf("input %d, %.90q:\n got %s, told %q\nwant %s, told %q", i, in.files[in.path], got, told, in.want, in.told)
		}
	}
}

// eachReadable calls test with each input that has rows, and those as one process reads them.
func eachReadable(t *testing.T, test func(path string, o Options, whole *Corpus)) {
	for _, in := range inputs {
		path := filepath.Join(in.files.write(t), in.path)
		if whole, err := Read(t.Context(), in.o, path); err == nil {
			test(path, in.o, whole)
		}
	}
}

func TestRanksShareEveryInput(t *testing.T) {
	eachReadable(t, func(path string, o Options, whole *Corpus) {
		for _, size := range []int{2, 5} {
			parts := make([][]string, size)
			ranks.Simulate(size, func(group *ranks.Group) {
				o := o
				o.Ranks = group
				if c, err := Read(t.Context(), o, path); err != nil {
					t.Error(err)
				} else if parts[group.Rank()] = describe(c.dataset()); c.Info() != whole.Info() {
					t.Errorf("on %d ranks it is %+v, and on one %+v", size, c.Info(), whole.Info())
				}
			})
			expect(t, slices.Concat(parts...), fmt.Sprint(describe(whole.dataset())))
		}
	})
}

// The model must remember its columns and stemming, so only the format and the ids are given again.
func TestASavedModelReadsItsInputAgain(t *testing.T) {
	eachReadable(t, func(path string, o Options, whole *Corpus) {
		result, err := sivf.Fit(t.Context(), whole, sivf.Options{K: 1, Weighting: string(whole.dataset().Space.Weighting())})
		check(t, err)
		var streamed []string
		check(t, Stream(t.Context(), Options{Model: savedAndLoaded(t, result.Model), Format: o.Format, IDColumn: o.IDColumn}, func(batch *Corpus) error {
			streamed = append(streamed, describe(batch.dataset())...)
			return nil
		}, path))
		expect(t, streamed, fmt.Sprint(describe(whole.dataset())))
	})
}

func TestStopWordFilesHaveComments(t *testing.T) {
	list := fileWith(t, "list", "# rain stays\ncold | as does sun\n")
	expect(t, read(t, "cold rain\nsun\n", Options{StopWords: list}), "rain:1|sun:1")
}

func TestEveryLanguageHasStopWordsAndStems(t *testing.T) {
	for _, name := range Languages() {
		stops := language.Named(name).ShortList()
		if got := read(t, strings.Join(stops, " ")+" xyz\n", Options{Stem: name, Format: "text"}); len(stops) < 40 || got != "xyz:1" {
			t.Errorf("%s has %d stop words, which leave %s", name, len(stops), got)
		}
	}
}
