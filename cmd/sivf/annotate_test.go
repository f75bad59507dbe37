package main

import (
	"slices"
	"strings"
	"testing"
)

func TestAnnotateKeepsTheInputsFormAndCells(t *testing.T) {
	const added = "cluster,cluster_name,similarity\n"
	for _, c := range []struct{ name, content, flags, want string }{
		{"a.csv", "Report\n\nmm,text,by\n-1.5,\"rain\n\"\"rain\"\"\",@al\n\n007,sun,=A1\n3,,-\n", "",
			"mm,text,by," + added + "-1.5,\"rain\n\"\"rain\"\"\",'@al,0,rain,1\n007,sun,'=A1,1,sun,1\n3,,-,-1,,0\n"},
		{"a.tsv", "n\ttext\n1\train\n2\tsun\n", "", "n\ttext\tcluster\tcluster_name\tsimilarity\n1\train\t0\train\t1\n2\tsun\t1\tsun\t1\n"},
		{"a.csv", "mm;text\n1,5;rain\n2;s\xfcn\n", "", "mm;text;cluster;cluster_name;similarity\n\"1,5\";rain;0;rain;1\n2;sün;1;sün;1\n"},
		{"a.csv", "cluster,text\nx,rain\ny,sun\n", "", "cluster,text,cluster_2,cluster_name_2,similarity_2\nx,rain,0,rain,1\ny,sun,1,sun,1\n"},
		{"a.csv", "x,y\n2,0\n0,3\n", "--format dense", "x,y," + added + "2,0,0,x,1\n0,3,1,y,1\n"},
		{"a.txt", "rain\nsun\n\n", "", "id,text," + added + "0,rain,0,rain,1\n1,sun,1,sun,1\n2,,-1,,0\n"},
		{"a.svm", "0 1:1\n0 2:1\n", "", "id," + added + "0,0,1,1\n1,1,2,1\n"},
		{"a.json", "[{\"text\": \"rain\",\n \"at\": [1]}, {\"text\": \"sun\"}]", "", "text,at," + added + "rain,[1],0,rain,1\nsun,,1,sun,1\n"},
		{"a.jsonl", `{"z": 1e400, "text": "rain"}` + "\n" + `{"text":"sun","n":NaN} ` + "\n{ }\n", "",
			`{"z": 1e400, "text": "rain","cluster":0,"cluster_name":"rain","similarity":1}` + "\n" +
				`{"text":"sun","n":NaN,"cluster":1,"cluster_name":"sun","similarity":1}` + "\n" + `{"cluster":-1,"cluster_name":"","similarity":0}` + "\n"},
	} {
		f := newFolder(t)
		f.write(c.name, c.content)
		f.write("rows", "0\n1\n")
		f.run("sivf fit " + c.name + " --init-rows rows --model m --annotate out " + c.flags)
		if c.name == "a.jsonl" {
			f.expect(f.read("out"), c.want)
		} else {
			f.expect(f.read("out"), "\ufeff"+c.want)
		}
		f.expect(f.run("sivf predict m "+c.name+" --annotate - "+c.flags), c.want)
		if format := map[string]string{"a.txt": "text", "a.tsv": "tsv", "a.jsonl": "jsonl"}[c.name]; format != "" {
			piped, _, _ := f.try("sivf fit - --init-rows rows --annotate - --format "+format, c.content)
			f.expect(piped, c.want)
		}
	}
}

func TestAnnotateMatchesTheColumnsOfShards(t *testing.T) {
	f := newFolder(t)
	f.write("a.csv", "n,text\n1,rain\n")
	f.write("b.csv", "text,n\nrain,2\n")
	f.write("c.csv", "text,other\nrain,3\n")
	f.expect(f.run("sivf fit a.csv b.csv -k 1 --annotate -"), "n,text,cluster,cluster_name,similarity\n1,rain,0,rain,1\n2,rain,0,rain,1\n")
	f.expect(f.run("sivf fit a.csv c.csv -k 1 --model m --annotate -"), "n,text,other,cluster,cluster_name,similarity\n1,rain,,0,rain,1\n,rain,3,0,rain,1\n")
	f.write("d.jsonl", `{"text":"rain","n":4}`)
	f.expect(f.run("sivf predict m a.csv d.jsonl --annotate -"), "n,text,cluster,cluster_name,similarity\n1,rain,0,rain,1\n4,rain,0,rain,1\n")
}

func TestAnnotateTakesWhateverWasReadForTheFit(t *testing.T) {
	f := newFolder(t)
	early := strings.Repeat(`{"text":"rain"},`, 1100)
	f.write("a.json", "["+early+`{"text":"rain","late":1}]`)
	f.write("a.jsonl", strings.ReplaceAll(early, ",", "\n")+`{"text":"rain","cluster":7}`)
	f.write("a.csv", "text,note\nrain,grün\nrain,\xff\n")
	for command, want := range map[string]string{
		"a.json":              "rain,1,0,rain,1\n",
		"a.json --sample 100": "rain,1,0,rain,1\n",
		"a.jsonl":             `{"text":"rain","cluster":7,"cluster_2":0,"cluster_name_2":"rain","similarity_2":1}` + "\n",
		"a.csv":               `rain,\xFF,0,rain,1` + "\n",
	} {
		lines := slices.Collect(strings.Lines(f.run("sivf fit -k 1 --annotate - " + command)))
		f.expect(lines[len(lines)-1], want)
	}
}
