package language

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sivf-go/kmeans/corpus/internal/words"
)

var prose = map[string]string{
	"english":    "The parcel has not come, and I would like to know where it is.|We were told that it would be here by now.",
	"german":     "Das Paket ist noch nicht da, und ich möchte wissen, wo es ist.|Wir haben es vor einer Woche bei Ihnen bestellt.",
	"french":     "Le colis n'est pas arrivé et je ne sais pas où il est.|Nous avons payé pour une livraison dans la semaine.",
	"spanish":    "El paquete no ha llegado y no sé dónde está.|Lo pedimos con los libros para una amiga del trabajo.",
	"portuguese": "O pacote não chegou e eu não sei onde ele está.|Foi uma compra para os meus pais no fim do mês.",
	"dutch":      "Het pakket is nog niet aangekomen en ik weet niet waar het is.|Wij hebben het vorige week bij een winkel besteld.",
	"polish":     "Paczka jeszcze nie dotarła i nie wiem, gdzie ona jest.|Czy można ją odebrać, jak tylko będzie na poczcie?",
	"czech":      "Balík ještě nepřišel a nevím, kde je.|Byli jsme tam před týdnem, ale nic pro nás neměli.",
	"indonesian": "Paket saya belum sampai dan saya tidak tahu di mana.|Kami sudah menunggu untuk barang yang itu dari kemarin.",
	"turkish":    "Bu paket hala gelmedi ve ben çok bekledim.|Bir hafta önce sizin için daha iyi olur diye aldım ama yok.",
	"russian":    "Посылка ещё не пришла, и я не знаю, где она.|Мы ждали её всю неделю, но она так и не была отправлена.",
	"ukrainian":  "Посилка ще не прийшла, і я не знаю, де вона.|Ми чекали її від понеділка, але це було дуже довго.",
	"arabic":     "لم يصل الطرد حتى الآن ولا أعرف أين هو.|هذا الطلب كان من المتجر الذي في المدينة على الساحل.",
	"hindi":      "मेरा पार्सल अभी तक नहीं आया है और यह कहाँ है।|हम ने इस को एक दुकान से लिया था।",
	"greek":      "Το δέμα δεν έχει έρθει ακόμα.",
	"hebrew":     "החבילה עוד לא הגיעה.",
	"korean":     "택배가 아직 안 왔어요|Galaxy 주문 취소",
	"japanese":   "荷物がまだ届きません|iPhoneケース注文",
	"chinese":    "包裹还没有到|iPhone手机订单",
	"thai":       "พัสดุยังไม่มาถึง",
}

func judge(lines ...string) Verdict {
	var o Opening
	for at := range 200 {
		o.Add(strings.ReplaceAll(lines[at%len(lines)], "%d", fmt.Sprint(10+at%50)))
	}
	return o.Judge()
}

func TestEachLanguageIsRecognised(t *testing.T) {
	for want, text := range prose {
		if got := judge(strings.Split(text, "|")...); got.Name != want {
			t.Errorf("%s was taken as %s", want, got.Name)
		}
	}
}

func TestDoubtAndMixesGiveOther(t *testing.T) {
	for what, text := range map[string]string{
		"nothing":     "",
		"keywords":    "shop com red shoes|news com football de",
		"Serbian":     "Пакет још није стигао и не знам где је он.|Ми смо то тако хтели да се на њега не чека за то од вас до нас по",
		"Vietnamese":  "Tôi chưa nhận được gói hàng do con ta de la ne se ma un.",
		"Georgian":    "ამანათი ჯერ არ მოსულა",
		"a mix":       prose["english"] + "|" + prose["german"],
		"short lines": prose["german"] + "|le colis|la poste|nicht da|le prix",
		"scripts":     prose["russian"] + "|" + prose["chinese"],
	} {
		if got := judge(strings.Split(text, "|")...); got.Name != Other {
			t.Errorf("%s was taken as %s", what, got.Name)
		}
	}
	if mixed := judge(strings.Split(prose["english"]+"|"+prose["german"], "|")...).Mixed; !slices.Equal(mixed, []*Language{Named(English), Named("german")}) {
		t.Errorf("the mix has %v", mixed)
	}
}

func TestALogNeedsTimesAndNumbers(t *testing.T) {
	for line, want := range map[string]bool{
		"2024-01-15T09:30:%dZ INFO worker-%d finished job":                                                   true,
		"Jun %d 15:16:01 host sshd[199%d]: check pass; user unknown":                                         true,
		"0811%d 2036%d 148 INFO dfs.DataNode: block blk_38%d terminating":                                    true,
		"1346%d node-%d unix.hw 10778047%d 1 Component State Change":                                         true,
		`10.0.0.%d - - [10/Oct/2023:13:55:%d +0000] "GET /a HTTP/1.1" 200`:                                   true,
		"AB-12%d-X hex bolt M8x%d DIN933":                                                                    false,
		"Genesis 1:%d 4006381333931 v1.2.%d":                                                                 false,
		"we met at 10:30:%d and then talked for a long while about the plan of the new house and its garden": false,
	} {
		if got := judge(line).Name == Log; got != want {
			t.Errorf("%s: want %t", line, want)
		}
	}
}

func TestTheTableIsSortedAndHasLists(t *testing.T) {
	if !slices.IsSortedFunc(table, func(a, b Language) int { return strings.Compare(a.Name, b.Name) }) {
		t.Error("the table is out of order")
	}
	if lacking := Names(func(l *Language) bool { return len(l.ShortList()) < 40 }); !slices.Equal(lacking, []string{"tamil"}) {
		t.Errorf("%v lack a list", lacking)
	}
}

func TestRomanianIsStemmedWithCommasBelow(t *testing.T) {
	if got := RulesOf("", "romanian", words.Romanian).Stem("lucrați mașină"); got != "lucr mașin" {
		t.Errorf("the stems are %s", got)
	}
}
