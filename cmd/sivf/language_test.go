package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyARefinedFitFromScratchJudgesTheLanguage(t *testing.T) {
	f := newFolder(t)
	f.write("d.txt", strings.Repeat("Die Häuser sind nicht mit einem Garten\nDas Auto und der Wald, aber wir haben es auch\n", 9))
	f.run("sivf fit d.txt -k 2 --language none --model plain --checkpoint plain.checkpoint")
	f.run("sivf fit d.txt -k 2 --model german --checkpoint german.checkpoint")
	for flags, isGerman := range map[string]bool{
		"-k 2": true, "-k 2 --no-refine": false, "-k 2 --no-refine --language auto": true, "-k 2 --sample 10": true,
		"--init-model german": true, "--init-model plain": false,
		"-k 2 --checkpoint german.checkpoint": true, "-k 2 --checkpoint plain.checkpoint": false,
	} {
		if out := f.run("sivf fit d.txt " + flags); strings.Contains(out, "Taken as German") != isGerman {
			t.Errorf("%s gave\n%s", flags, out)
		}
	}
	_, messages, _ := f.try("sivf sweep d.txt -k 2,3", "")
	f.expectIn(messages, "Taken as German")
	_, messages, status := f.try("sivf fit - -k 2 --checkpoint plain.checkpoint", f.read("d.txt"))
	if f.expectIn(messages, "the words of --language none"); status != 0 {
		t.Errorf("a pipe did not resume: %s", messages)
	}
}

func TestAMailCountsWithItsSubjectAndBody(t *testing.T) {
	f := newFolder(t)
	f.check(os.Mkdir(filepath.Join(f.path, "mails"), 0o700))
	f.write("mails/1.eml", "From: ann@example.org\nSubject: Parcel\nContent-Transfer-Encoding: base64\n\nbGF0ZQotLSAKQW5u\n")
	f.run("sivf convert mails o.svm --language auto --save-vocabulary v")
	f.expectIn(f.run("sivf fit mails -k 1"), "1 mail by subject and body")
	f.expect(f.read("v"), "late\nparcel\n")
	f.run("sivf convert mails o.svm --save-vocabulary v")
	f.expectIn(f.read("v"), "encoding")
}

func TestAnUpdateKeepsMessagesAndWholeWordsAsNames(t *testing.T) {
	f := newFolder(t)
	f.write("rows", "0\n1\n")
	for name, text := range map[string][2]string{
		"Lost connection to … after … tries": {"09:30:00 WARN Lost connection to db7 after 3 tries\n", "09:30:01 INFO Job 12 started\n"},
		",国际宇宙基地,":                           {"国际宇宙基地\n", "基金\n"},
	} {
		f.write("d.txt", strings.Repeat(text[0]+text[1], 9))
		f.write("later.txt", strings.Repeat(text[1], 4))
		f.run("sivf fit d.txt --format text --init-rows rows --language auto --model m")
		f.run("sivf update m later.txt --format text --model m")
		f.expectIn(f.run("sivf clusters m"), name)
	}
}
