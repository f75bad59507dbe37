package language

import (
	"unicode"

	"github.com/blevesearch/bleve/v2/analysis/lang/ar"
	"github.com/blevesearch/bleve/v2/analysis/lang/bg"
	"github.com/blevesearch/bleve/v2/analysis/lang/ca"
	"github.com/blevesearch/bleve/v2/analysis/lang/cs"
	"github.com/blevesearch/bleve/v2/analysis/lang/el"
	"github.com/blevesearch/bleve/v2/analysis/lang/fa"
	"github.com/blevesearch/bleve/v2/analysis/lang/hi"
	"github.com/blevesearch/bleve/v2/analysis/lang/hr"
	"github.com/blevesearch/bleve/v2/analysis/lang/id"
	"github.com/blevesearch/bleve/v2/analysis/lang/pl"
	"github.com/blevesearch/snowballstem/arabic"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/english"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/french"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/hungarian"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/norwegian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/russian"
	"github.com/blevesearch/snowballstem/spanish"
	"github.com/blevesearch/snowballstem/swedish"
	"github.com/blevesearch/snowballstem/tamil"
	"github.com/blevesearch/snowballstem/turkish"

	"github.com/sivf-go/kmeans/corpus/internal/words"
)

// table has every set of rules, in the order of their names. A language without a list here has the list of its name in the folder lists.
var table = []Language{
	{Name: "arabic", script: unicode.Arabic, stemmer: arabic.Stem, list: ar.ArabicStopWords},
	{Name: "bulgarian", script: unicode.Cyrillic, letters: cyrillic + "ъѝ", list: bg.BulgarianStopWords},
	{Name: "catalan", script: unicode.Latin, letters: "àçèéíïòóúü", list: ca.CatalanStopWords},
	{Name: "chinese", script: unicode.Han},
	{Name: "croatian", script: unicode.Latin, letters: "čćđšž", list: hr.CroatianStopWords},
	{Name: "czech", script: unicode.Latin, letters: "áčďéěíňóřšťúůýž", list: cs.CzechStopWords},
	{Name: "danish", script: unicode.Latin, letters: "åæéø", stemmer: danish.Stem},
	{Name: "dutch", script: unicode.Latin, letters: "áèéëïóöü", stemmer: dutch.Stem},
	{Name: English, script: unicode.Latin, stemmer: english.Stem, isBetterWhole: true},
	{Name: "finnish", script: unicode.Latin, letters: "åäöšž", stemmer: finnish.Stem},
	{Name: "french", script: unicode.Latin, letters: "àâæçèéêëîïôœùûüÿ", stemmer: french.Stem},
	{Name: "german", script: unicode.Latin, letters: "äéöü", stemmer: german.Stem},
	{Name: "greek", script: unicode.Greek, list: el.GreekStopWords},
	{Name: "hebrew", script: unicode.Hebrew},
	{Name: "hindi", script: unicode.Devanagari, list: hi.HindiStopWords},
	{Name: "hungarian", script: unicode.Latin, letters: "áéíóöőúüűõû", stemmer: hungarian.Stem},
	{Name: "indonesian", script: unicode.Latin, letters: "é", list: id.IndonesianStopWords},
	{Name: "italian", script: unicode.Latin, letters: "àèéìíòóùú", stemmer: italian.Stem},
	{Name: "japanese", script: unicode.Hiragana},
	{Name: "korean", script: unicode.Hangul, style: words.Style{DropsNumbers: true}},
	{Name: Log, style: words.Style{DropsDigits: true}},
	{Name: "norwegian", script: unicode.Latin, letters: "åæéòôø", stemmer: norwegian.Stem},
	{Name: Other},
	{Name: "persian", script: unicode.Arabic, list: fa.PersianStopWords},
	{Name: "polish", script: unicode.Latin, letters: "ąćęłńóśźż", list: pl.PolishStopWords},
	{Name: "portuguese", script: unicode.Latin, letters: "àáâãçéêíóôõúü", stemmer: portuguese.Stem},
	{Name: "romanian", script: unicode.Latin, letters: "âăîşșţț", stemmer: romanian.Stem},
	{Name: "russian", script: unicode.Cyrillic, letters: cyrillic + "ъыэ", stemmer: russian.Stem},
	{Name: "spanish", script: unicode.Latin, letters: "áéíñóúü", stemmer: spanish.Stem},
	{Name: "swedish", script: unicode.Latin, letters: "åäéö", stemmer: swedish.Stem},
	{Name: "tamil", script: unicode.Tamil, stemmer: tamil.Stem},
	{Name: "thai", script: unicode.Thai},
	{Name: "turkish", script: unicode.Latin, letters: "âçğıîöşûü", stemmer: turkish.Stem, style: words.Style{DropsSuffixes: true}},
	{Name: "ukrainian", script: unicode.Cyrillic, letters: cyrillic + "ґєії"},
}

// cyrillic is the letters that its languages here have in common.
const cyrillic = "абвгдежзийклмнопрстуфхцчшщьюя"
