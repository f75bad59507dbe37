package count

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/sivf-go/kmeans/corpus/internal/detect"
	"github.com/sivf-go/kmeans/corpus/internal/language"
	"github.com/sivf-go/kmeans/corpus/internal/source"
	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// This file settles the rules for words: the language, and the stems and stop words that follow from it.

// ForText returns the rules for words. Until the language is settled they serve only to find the text of a record, on which all languages agree.
func (r Rules) ForText() words.Rules {
	if r.Language == language.Auto {
		r.Language = language.Other
	}
	rules := language.RulesOf(r.Language, r.Stem, r.Spelling)
	rules.Markup = r.Markup
	return rules
}

// settleRules makes the dictionary, and gives the counters their rules.
func (r *Reader) settleRules() (err error) {
	verdict := language.Verdict{Language: language.Named(r.Language)}
	isJudged := r.Language == language.Auto && r.Content != detect.Numbers && r.Content != detect.NamedTerms
	if isJudged {
		verdict = r.Opening.Judge()
	}
	r.Language = ""
	if verdict.Language != nil {
		r.Language = verdict.Name
	}
	switch {
	case r.Language == "":
	case r.Model != nil:
		r.AboutLanguage = "Taken as " + verdict.Title() + "."
	default:
		r.followLanguage(verdict.Language, isJudged)
	}
	if r.Stem == language.None {
		r.Stem = ""
	}
	r.Words = r.ForText()
	if r.Content != detect.Numbers && r.triplets == nil {
		r.StopWords, err = r.loadStopWords()
	}
	r.Fillers = r.fillers(verdict.Mixed)
	r.stopSet = r.Words.SetOf(r.StopWords)
	for w := range r.counters {
		c := &r.counters[w]
		c.splitter = r.Words.NewSplitter()
		if r.HasGrams() {
			c.grams = &words.Grams{Words: r.Ngrams, Characters: r.CharNgrams, NoNumbers: r.NoNumbers, StopWords: r.stopSet, Splitter: c.splitter}
		}
	}
	r.ForgetKeys()
	return err
}

// followLanguage takes from a language what the user has left open, and notes what comes of that.
func (r *Reader) followLanguage(l *language.Language, isJudged bool) {
	if r.Stem == "" && r.CharNgrams == 0 {
		r.Stem = l.DefaultStem()
	}
	if r.Spelling == words.Common {
		r.Spelling = words.SpellingOf(l.Name)
	}
	var effects []string
	if l.Name == language.Log {
		effects = append(effects, "words with a digit are dropped")
	}
	switch {
	case len(r.StopLists) > 0 || r.CharNgrams > 0 || l.Name == language.Log:
	case l.Name == language.Other:
		effects = append(effects, "only English function words are dropped")
	case l.HasList():
		effects = append(effects, "its function words are dropped")
	default:
		r.Warn("language", fmt.Sprintf("sivf has no list of function words for %s; --stop-words takes a file of them", l.Title()))
	}
	if r.Stem == l.Name {
		effects = append(effects, "words are stemmed")
	}
	r.AboutLanguage = "Taken as " + l.Title()
	if len(effects) > 0 {
		r.AboutLanguage += ": " + strings.Join(effects, ", and ")
	}
	if isJudged {
		r.AboutLanguage += " (--language overrules that)"
		r.Guessed = r.Guessed || r.Content == detect.Documents
	}
	r.AboutLanguage += "."
}

// builtIn returns the languages whose function words are dropped by default. Text in every language has some English.
func (r *Reader) builtIn() (all []*language.Language) {
	if r.Language == "" {
		return []*language.Language{language.Named(cmp.Or(r.Stem, language.English))}
	}
	for _, name := range []string{r.Language, r.Stem, language.English} {
		if l := language.Named(name); l != nil && !slices.Contains(all, l) {
			all = append(all, l)
		}
	}
	return all
}

// fillers returns the words that name no cluster. With a language, its function words are fillers even where they are kept as terms.
func (r *Reader) fillers(mixed []*language.Language) []string {
	if r.Language == "" && r.CharNgrams > 0 && r.StopWords == nil {
		return language.Named(language.English).ShortList()
	}
	all := slices.Clone(r.StopWords)
	if r.Language != "" {
		for _, l := range append(r.builtIn(), mixed...) {
			all = append(all, l.FunctionWords()...)
		}
	}
	return all
}

// loadStopWords returns the words to drop. An older model has them only if they shape other terms.
func (r *Reader) loadStopWords() (all []string, err error) {
	switch {
	case r.Model != nil && r.Model.Filter != nil:
		return slices.Concat(r.Model.StopWords, r.Model.Filter.StopWords), nil
	case r.Model != nil:
		return r.Model.StopWords, nil
	case r.Content != detect.Documents:
		return nil, nil
	case len(r.StopLists) == 0 && r.CharNgrams == 0:
		for _, l := range r.builtIn() {
			all = append(all, l.StopWords(r.Words)...)
		}
	}
	for _, name := range r.StopLists {
		list, err := r.loadStopList(name)
		if err != nil {
			return nil, err
		}
		all = append(all, list...)
	}
	r.warnOfPhrases("the list of stop words", r.DropWords)
	return append(all, r.DropWords...), nil
}

func (r *Reader) loadStopList(name string) ([]string, error) {
	if name == language.None {
		return nil, nil
	}
	// A user's file may have the name of a language that was built in later.
	info, err := os.Stat(name)
	isFile := name != language.English && err == nil && !info.IsDir()
	if l := language.Named(name); l.HasList() && !isFile {
		return l.StopWords(r.Words), nil
	}
	if errors.Is(err, fs.ErrNotExist) && name != "-" {
		return nil, fmt.Errorf("--stop-words %q is no file, nor one of none|%s", name, strings.Join(language.Names((*language.Language).HasList), "|"))
	}
	lines, err := source.ReadLines(name, r.Encoding)
	for at, line := range lines {
		lines[at] = language.WithoutComments(line)
	}
	r.warnOfPhrases(name, lines)
	return lines, err
}

func (r *Reader) warnOfPhrases(list string, lines []string) {
	if at := slices.IndexFunc(lines, func(line string) bool { return len(strings.Fields(line)) > 1 }); at >= 0 {
		r.Warn("phrase in "+list, fmt.Sprintf("%s:%d: %.40q has several words, and each is dropped wherever it stands; a stop list cannot drop a phrase",
			list, at+1, strings.TrimSpace(lines[at])))
	}
}
