package object

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/source"
)

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTextOfAField(t *testing.T) {
	record, err := Parse([]byte(`{"n": 404, "a.b": "dotted", "user": {"name": "Ann", "town": {"name": "Rome"}}, "x": NaN,
		"rich": ["cold ", {"type": "bold", "text": "rain"}, 7, null], "turns": [{"say": "hot"}, {}, {"say": "sun"}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"n": "404", "a.b": "dotted", "x": "", "user.town.name": "Rome", "rich": "cold  rain 7", "turns.say": "hot sun",
		"user":  `the field "user" is not text; name one within it, as in --column "user.name"`,
		"turns": `the field "turns" is not text; name one within it, as in --column "turns.say"`,
	} {
		text, err := record.Text(name)
		if err != nil {
			text = err.Error()
		}
		expect(t, text, want)
	}
	expect(t, fmt.Sprint(record.Has("user.age"), record.TextPaths()), "false [rich.type rich.text turns.say user.name user.town.name]")
}

func TestTheLimitOnNesting(t *testing.T) {
	nested := func(depth int) error {
		_, err := Parse([]byte(`{"a":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + "}"))
		return err
	}
	expect(t, fmt.Sprint(nested(10000), nested(10001)), "<nil> the record is nested deeper than the limit of 10,000 levels")
}

func TestLayouts(t *testing.T) {
	const two = `[{"n":1,"text":"a"},{"n":2,"text":"b"}]`
	for text, want := range map[string]string{
		`{"count":2,` + "\n" + `"data":{"rows":` + two + `}}`:                                "data.rows [] \n" + two,
		`{"fields":[{"name":"a long list that is not the records at all"}],"x":` + two + `}`: "x [] " + two,
		`{"train":` + two + `,"test":[{"n":3,"text":"c"}]}`:                                  "train [test] " + two,
		`{"n":{"0":1,"1":2},"text":{"0":"a","1":"b"}}`:                                       "an object for each column [] " + two,
		`{"0":{"n":1,"text":"a"},"1":{"n":2,"text":"b"}}`:                                    "an object for each key [] " + two,
		`{"ann":{"text":"a"},"bo":{}}`:                                                       `an object for each key [] [{"id":"ann","text":"a"},{"id":"bo","text":null}]`,
		`{"n":[1,2],"text":["a","b"]}`:                                                       "a list for each column [] " + two,
		`{"columns":["id"],"index":[7,7],"data":[[1],[2]]}`:                                  `columns and data apart [] [{"index":"7","id":1},{"index":"7","id":2}]`,
		`{"n":[1,2],"tags":["a","b","c"]}`:                                                   "",
		`{"n":2,"posts":["cold rain","hot sun"]}`:                                            `posts [] ["cold rain","hot sun"]`,
		`{"d1":"a","d2":"b"}`:                                                                `an object for each key [] [{"id":"d1","text":"a"},{"id":"d2","text":"b"}]`,
		`{"title":"a"}`:                                                                      "",
	} {
		got := ""
		if layout, ok := LayoutOf([]byte(text), func(o Object) bool { return o.Has("text") }); ok {
			got = fmt.Sprint(layout.Name, " ", layout.Others, " ", string(layout.Records))
		}
		expect(t, got, want)
	}
}

func TestAnErrorNamesTheRecord(t *testing.T) {
	next := Records(source.Of([]byte(`[{}, [1, 2], "a" {}]`)), true)
	var got []string
	for range 4 {
		record, err := next()
		got = append(got, fmt.Sprint(string(Whole(record.Text)), err))
	}
	expect(t, strings.Join(got, " "), `{}<nil> {"vector":[1, 2]}<nil> {"text":"a"}<nil> :1: record 4: found '{' where JSON records need one of , ]`)
}

func randomValue(r *rand.Rand, depth int) any {
	text := func() string { return strings.Repeat([]string{`\`, `"`, "}", ", ", "é", ":"}[r.IntN(6)], r.IntN(4)) }
	switch kind := r.IntN(5); {
	case depth == 0 || kind == 0 && depth < 4:
		return map[string]any{text(): randomValue(r, depth+1), text() + "b": randomValue(r, depth+1)}
	case kind == 1 && depth < 4:
		return []any{randomValue(r, depth+1), randomValue(r, depth+1)}[:r.IntN(3)]
	case kind == 2:
		return []any{nil, true, -1.5e30}[r.IntN(3)]
	}
	return text()
}

func TestFieldsAgreeWithTheDecoder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := range 2000 {
		text, _ := json.Marshal(randomValue(r, 0))
		if n%2 == 0 {
			text, _ = json.MarshalIndent(json.RawMessage(text), "", " ")
		}
		want, _ := Parse(text)
		for name, value := range Fields(text) {
			if !bytes.Equal(value, want[name]) {
				t.Fatalf("%s has %q: %s", text, name, value)
			}
			delete(want, name)
		}
		expect(t, fmt.Sprint(want), "map[]")
		var within nesting
		for at := range text { // Pieces may end anywhere.
			if _, ends := within.follow(text[at : at+1]); ends != (at == len(text)-1) {
				t.Fatalf("%s does not end at %d", text, at)
			}
		}
		for range Fields(text[:r.IntN(len(text))]) { // Damaged text must not panic.
		}
	}
}
